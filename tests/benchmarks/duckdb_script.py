"""The fastest script we know for the four-step ring on a.csv and b.csv: DuckDB numbers the labels, and scipy solves."""

import duckdb
import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.linalg import LinearOperator, eigs

base = duckdb.connect()
for name in "ab":
    base.sql(f"create table {name} as from read_csv('{name}.csv', types = {{source: varchar, target: varchar}})")
base.sql("""
    create table nodes as select label, (row_number() over () - 1)::int as id
    from (select source as label from a union select target from a
        union select source from b union select target from b)
""")
[(size,)] = base.sql("select count(*) from nodes").fetchall()


def matrix(name):
    weight = ", weight" if "weight" in base.table(name).columns else ""
    rows = base.sql(f"""
        select s.id as source, t.id as target{weight}
        from {name} join nodes s on source = s.label join nodes t on target = t.label
    """).fetchnumpy()
    weights = np.asarray(rows["weight"], float) if weight else np.ones(len(rows["source"]))
    return csr_array((weights, (rows["source"], rows["target"])), (size, size))


a, b = matrix("a"), matrix("b")
ring = LinearOperator((size, size), lambda vector: a.T @ (a @ (b @ (b.T @ vector))), dtype=float)
scores = np.abs(eigs(ring, k=1, ncv=6, tol=1e-10, v0=np.ones(size))[1].real.ravel())
top = np.argsort(-scores)[:10].tolist()
labels = dict(base.sql(f"select id, label from nodes where id in {top}").fetchall())
print("rank,node,r0")
for rank, node in enumerate(top, start=1):
    print(rank, labels[node], scores[node] / scores.sum(), sep=",")
