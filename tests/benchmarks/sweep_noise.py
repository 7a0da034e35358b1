"""How often a sweep claims to have found something where edges and known nodes are all random.

`python -m tests.benchmarks.sweep_noise [NETWORKS]`
"""

import sys
import warnings

import numpy as np
import pandas as pd

import tacmm_lang

NODES, DENSITY = 40, 0.15


def swept(seed, known):
    random, session = np.random.default_rng([seed, known]), tacmm_lang.Session(cache=False)
    for name in "xy":
        session.add_layer(name, (random.random((NODES, NODES)) < DENSITY) * (1 - np.eye(NODES)))
    is_known = random.permutation(np.arange(NODES) < known)
    session.add_nodes(pd.DataFrame({"id": list(map(str, range(NODES))), "known": is_known.astype(int)}))
    return session.run("sweep x, y length 2 against known with measure = auc").to_dict()["outputs"][0]


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    networks = int(sys.argv[1]) if sys.argv[1:] else 200
    print(
        f"| known of {NODES} | best AUC | held-out AUC | earned its place, of {networks} |\n| --- | --- | --- | --- |"
    )
    for known in (8, 20, 30):
        found = [swept(seed, known) for seed in range(networks)]
        best = np.mean([each["rows"][0]["auc"] for each in found])
        held_out = np.mean([each["held_out_auc"] for each in found])
        earned = sum(each["verdict"].startswith("The sweep earned") for each in found)
        print(f"| {known} | {best:.2f} | {held_out:.2f} | {earned} |")
