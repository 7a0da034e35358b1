"""What someone would write without tacmm: the four-step ring on a.csv and b.csv, with pandas and scipy."""

import numpy as np
import pandas as pd
from scipy.sparse import csr_array
from scipy.sparse.linalg import LinearOperator, eigs

tables = [pd.read_csv(name, dtype={"source": str, "target": str}) for name in ("a.csv", "b.csv")]
codes, labels = pd.factorize(pd.concat([table[end] for table in tables for end in ("source", "target")]))
ends = np.split(codes, np.cumsum([len(table) for table in tables for _ in range(2)])[:-1])
shape = (len(labels), len(labels))
a, b = (
    csr_array((np.asarray(table.get("weight", np.ones(len(table))), float), (ends[2 * k], ends[2 * k + 1])), shape)
    for k, table in enumerate(tables)
)
ring = LinearOperator(shape, lambda vector: a.T @ (a @ (b @ (b.T @ vector))))
scores = np.abs(eigs(ring, k=1, tol=1e-10, v0=np.ones(len(labels)))[1].real.ravel())
print("rank,node,r0")
for rank, node in enumerate(np.argsort(-scores)[:10], start=1):
    print(rank, labels[node], scores[node] / scores.sum(), sep=",")
