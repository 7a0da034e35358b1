import numpy as np
import pandas as pd

import tacmm_lang

session = tacmm_lang.Session(cache=False)
session.add_layer("m", np.array([[0, 1, 2], [1, 0, 0], [0, 3, 0]]), labels=["c", "b", "a"], loops="drop")
session.add_layers(pd.DataFrame({"from": ["a", "b"], "to": ["b", "c"], "kind": ["p", "q"]}), layer="kind")
session.add_nodes(pd.DataFrame({"id": ["a", "b", "c"], "size": [1, 2, 3]}))
found = session.run("param k = 1; ring r <- A(m)^T r; score s = $k * size * r; rank s", parameters={"k": 2})
once = tacmm_lang.run_source("rank indegree(x)", layers={"x": np.eye(2)})
try:
    tacmm_lang.run("mistakes.tacmm")
except tacmm_lang.TacmmError as problem:
    mistakes = [(each.severity, each.code, each.span.line, each.span.column) for each in problem.diagnostics]

result = {
    "nodes": found.nodes,
    "keys": found.keys(),
    "s": found["s"].tolist(),
    "frame": found.to_pandas().to_dict(),
    "tables": [(table.kind, table.to_pandas().to_dict("list")) for table in found.tables],
    "json": once.to_dict(),
    "mistakes": mistakes,
}
