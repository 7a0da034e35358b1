"""Leave-one-out ranks of disease genes: python -m tests.benchmarks.disease_genes DATA_FOLDER [--improve]

It reproduces two tables of Valdeolivas et al. 2019, "Random walk with restart on multiplex and heterogeneous biological
networks". With `--improve` it tries to beat their method, choosing on half of the diseases and reporting on the rest.
DATA_FOLDER holds four files from github.com/alberto-valdeolivas/RWR-MH: PPI_2016-11-23.gr, AllPathways_2016-11-24.gr,
Results_33/Monoplex.txt and Results_31/PPI_Pathways.txt.
"""

import csv
import sys
import time
from collections import defaultdict, namedtuple
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.sparse import csr_array, triu
from scipy.stats import spearmanr

from tacmm_lang import solver
from tacmm_lang.interpreter.session import Interpreter
from tacmm_lang.measures import running
from tacmm_lang.measures.layer_shapes import has_an_edge
from tacmm_lang.measures.signature import Graph
from tacmm_lang.measures.ties import merge_ties
from tacmm_lang.syntax.source import Source

SCENARIO = """
layer proteins from "PPI_2016-11-23.gr" with undirected, unweighted, loops = drop, header = false
layer pathways from "AllPathways_2016-11-24.gr" with undirected, unweighted, loops = drop, header = false
"""
RWR_M = {"damping": 0.3, "omega": 1.0, "combine": "geomean"}
TOP = 20
DRAWS = 10

Case = namedtuple("Case", "disease hidden seeds published")


def load(folder):
    results = Interpreter(cache=False).run(Source("benchmark", SCENARIO, folder))
    layers = [Graph(name, layer.matrix, directed=False) for name, layer in results.layers.items()]
    return layers, {label: node for node, label in enumerate(results.evaluator.labels)}


def cases_of(file, nodes):
    """One case for each row: that gene is hidden, and its disease's other genes are the seeds."""
    with file.open(encoding="utf-8") as text:
        rows = list(csv.DictReader(text, delimiter="\t"))
    genes = defaultdict(set)
    for row in rows:
        genes[row["Disease_ID"]].add(nodes[row["HGNC_Symbol"]])
    hidden = [(row["Disease_ID"], nodes[row["HGNC_Symbol"]], int(row["Global_Ranking"])) for row in rows]
    return [Case(disease, gene, sorted(genes[disease] - {gene}), rank) for disease, gene, rank in hidden]


def seed_sets(layers, gene_sets):
    return (np.bincount(genes, minlength=layers[0].matrix.shape[0]).astype(float) for genes in gene_sets)


def by_pagerank(layers, cases):
    """`pagerank(proteins, damping = 0.3, seeds = ...)`, solved as the ring that it is."""
    for seeds in seed_sets(layers, (case.seeds for case in cases)):
        solution = solver.solve([solver.Transposed(solver.Google(layers[0].matrix, 0.3, seeds))])
        yield merge_ties(solution.rankings[0], solution.node_errors(0))


def by_rwr_m(layers, cases):
    results = running.compute_each("versatility", layers, RWR_M, seed_sets(layers, (case.seeds for case in cases)))
    return (result.values for result in results)


def rank_of(case, scores, candidates=True):
    """The hidden gene's rank among the candidates that are not seeds. As in the paper, ties go by name."""
    own = scores[case.hidden]
    level = np.isclose(scores, own, rtol=1e-10, atol=0)
    ahead = np.where(level, np.arange(len(scores)) < case.hidden, scores > own) & candidates
    ahead[case.seeds] = False
    return 1 + np.count_nonzero(ahead)


def reproduce(title, method, layers, cases, candidates):
    start, cpu_start = time.perf_counter(), time.process_time()
    found = method(layers, cases)
    ranks = np.array([rank_of(case, scores, candidates) for case, scores in zip(cases, found, strict=True)])
    seconds, published = time.perf_counter() - start, np.array([case.published for case in cases])
    same, near = np.count_nonzero(ranks == published), np.count_nonzero(np.abs(ranks - published) <= 0.01 * published)
    agreement, times = spearmanr(ranks, published).statistic, f"{seconds:.1f} | {time.process_time() - cpu_start:.1f}"
    print(f"| {title} | {len(cases):,} | {same} | {near} | {agreement:.4f} | {times} |", flush=True)


def rwr(layers, cases, pathway_weight=1.0, power=0.0, **changes):
    """RWR-M with other settings, divided by the unseeded walk to some power.

    The walk from several seeds is the mean of the walks from each, so each gene is walked from only once.
    """
    layers, settings = [layers[0], replace(layers[1], matrix=pathway_weight * layers[1].matrix)], RWR_M | changes
    usual = running.compute("versatility", layers, settings).values ** power
    genes = sorted({gene for case in cases for gene in case.seeds})
    results = running.compute_each("versatility", layers, settings, seed_sets(layers, ([gene] for gene in genes)))
    copies_from = {gene: result.details["copies"] for gene, result in zip(genes, results, strict=True)}
    for case in cases:
        copies = sum(copies_from[gene] for gene in case.seeds)
        scores = copies.sum(axis=0) if settings["combine"] == "sum" else np.sqrt(copies.prod(axis=0))
        yield scores / scores.sum() / usual


def surprise(layers, cases, shuffled):
    """The language's `surprise` of RWR-M, by links, with the same draws for all the cases."""
    random, edges = np.random.default_rng(0), triu(layers[shuffled].matrix).tocoo()
    observed = np.array(list(rwr(layers, cases)))
    sums, squares = np.zeros_like(observed), np.zeros_like(observed)
    for _ in range(DRAWS):
        flip = random.random(edges.nnz) < 0.5
        sources, targets = np.where(flip, edges.col, edges.row), np.where(flip, edges.row, edges.col)
        matrix = csr_array((edges.data, (sources, random.permutation(targets))), shape=edges.shape)
        drawn = list(layers)
        drawn[shuffled] = replace(layers[shuffled], matrix=csr_array(matrix + matrix.T))
        for row, scores in enumerate(rwr(drawn, cases)):
            sums[row] += scores
            squares[row] += scores**2
    for scores, mean, square in zip(observed, sums / DRAWS, squares / DRAWS, strict=True):
        variance = np.maximum(square - mean**2, 0)
        yield (scores - mean) / np.sqrt(variance + np.median(variance[variance > 0]) / 10)


IDEAS = {
    "layer weights": (rwr, [{"pathway_weight": weight} for weight in (0.03, 0.2, 5)]),
    "coupling": (rwr, [{"omega": omega} for omega in (0.1, 10, 100)]),
    "damping": (rwr, [{"damping": damping} for damping in (0.1, 0.6, 0.8)]),
    "adding the copies": (rwr, [{"combine": "sum"}]),
    "dividing by the unseeded walk": (rwr, [{"power": power} for power in (0.25, 0.5, 1)]),
    "surprise": (surprise, [{"shuffled": 0}, {"shuffled": 1}]),
}


def improve(layers, cases):
    """For each idea, choose its setting on half of the diseases, and grade that on the other half."""
    diseases = sorted({case.disease for case in cases})
    chosen_on = set(np.random.default_rng(0).permutation(diseases)[::2])
    choosing, held_out = ([case for case in cases if (case.disease in chosen_on) == half] for half in (True, False))

    def ranks(method, some, setting):
        return np.array([rank_of(*pair) for pair in zip(some, method(layers, some, **setting), strict=True)])

    def report(idea, method, setting, first_half):
        found = ranks(method, held_out, setting)
        low, high = gain_interval(held_out, 1.0 * (found <= TOP) - (baseline <= TOP))
        shares = f"{first_half:.1%} | {np.mean(found <= TOP):.1%} | {100 * low:+.1f} to {100 * high:+.1f}"
        print(f"| {idea} | {setting} | {shares} | {np.median(found):.0f} |", flush=True)

    print(f"\n{len(choosing)} cases to choose on, and {len(held_out)} held out\n")
    print(f"| idea | chosen | top {TOP} | held out | gain, 95% | median rank |\n" + "| --- " * 6 + "|")
    baseline, to_beat = ranks(rwr, held_out, {}), np.mean(ranks(rwr, choosing, {}) <= TOP)
    report("RWR-M as published", rwr, {}, to_beat)
    together = {}
    for idea, (method, settings) in IDEAS.items():
        grades = [np.mean(ranks(method, choosing, setting) <= TOP) for setting in settings]
        best = settings[np.argmax(grades)]
        report(idea, method, best, max(grades))
        if method is rwr and max(grades) > to_beat:
            together |= best
    report("all that helped, together", rwr, together, np.mean(ranks(rwr, choosing, together) <= TOP))


def gain_interval(cases, gains):
    """A 95% interval for the mean gain, by drawing whole diseases: the cases of one disease share their seeds."""
    _, disease = np.unique([case.disease for case in cases], return_inverse=True)
    totals, counts = np.bincount(disease, gains), np.bincount(disease)
    draws = np.random.default_rng(0).integers(len(counts), size=(10_000, len(counts)))
    return np.percentile(totals[draws].sum(axis=1) / counts[draws].sum(axis=1), [2.5, 97.5])


def main(folder, *flags):
    folder = Path(folder)
    layers, nodes = load(folder)
    alone, both = (cases_of(folder / name, nodes) for name in ("Monoplex.txt", "PPI_Pathways.txt"))
    if "--improve" in flags:
        improve(layers, both)
        return
    in_proteins, in_pathways = (has_an_edge(layer.matrix) for layer in layers)
    print("| table | cases | same rank | within 1% | Spearman | seconds | CPU seconds |\n" + "| --- " * 7 + "|")
    reproduce("Monoplex.txt", by_pagerank, layers, alone, in_proteins)
    # The paper ranks among the genes that are also in a third layer, which is not among these files.
    reproduce("PPI_Pathways.txt", by_rwr_m, layers, both, in_proteins & in_pathways)


if __name__ == "__main__":
    main(*sys.argv[1:])
