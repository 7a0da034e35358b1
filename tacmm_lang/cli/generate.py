"""`tacmm generate`: a random multiplex as files, with a scenario to start from."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from tacmm_lang.cli.options import filling
from tacmm_lang.common.progress import task
from tacmm_lang.common.wording import counted
from tacmm_lang.output.atomic import all_or_none, replacing

if TYPE_CHECKING:
    from tacmm_lang.network.generators import BlockModel

MOST_NODES = 50_000_000
MOST_EDGES = 100_000_000
MOST_LAYERS = 1_000
MOST_COMMUNITIES = 100_000


def _probability(text: str) -> float:
    try:
        if 0 <= (number := float(text)) <= 1:
            return number
    except ValueError:
        pass
    raise click.BadParameter(f"`{text}` is not a probability. Give a number from 0 to 1, such as 0.25.")


def _probabilities(text: str) -> list[float]:
    return [_probability(part) for part in text.split(",")]


@click.command(context_settings={"show_default": True})
@click.argument("folder", type=click.Path(file_okay=False, path_type=Path))
@click.option("--model", type=click.Choice(["er", "sbm"]), default="er", help="Erdős–Rényi, or stochastic block model.")
@click.option("--nodes", type=click.IntRange(2, MOST_NODES), default=256, metavar="N", help="How many nodes.")
@click.option("--density", type=_probability, default=0.5, metavar="P", help="Chance of an edge (sbm: in a community).")
@click.option(
    "--between", type=_probability, metavar="P", help="sbm: chance of an edge across communities; 0.2 if unset."
)
@click.option("--communities", type=click.IntRange(2, MOST_COMMUNITIES), metavar="N", help="sbm: how many; 4 if unset.")
@click.option("--degree", type=float, metavar="D", help="Scale those chances so that a node has D edges on average.")
@click.option("--layers", type=click.IntRange(1, MOST_LAYERS), metavar="N", help="How many layers; 2 if unset.")
@click.option(
    "--probability",
    type=_probabilities,
    metavar="P[,P...]",
    help="Chance that a layer takes an edge: one for all, or one each. 0.5 if unset, or even shares if exclusive.",
)
@click.option("--exclusive", is_flag=True, help="Put each edge in exactly one layer.")
@click.option("--undirected", is_flag=True, help="Make edges that go both ways.")
@click.option("--seed", type=click.IntRange(min=0), default=0, metavar="N", help="The same seed gives the same files.")
@click.option("--force", is_flag=True, help="Overwrite files of the same names.")
def generate(
    folder: Path,
    layers: int | None,
    probability: list[float] | None,
    exclusive: bool,
    seed: int,
    force: bool,
    **graph: Any,
) -> None:
    """Write a random multiplex and a starter scenario.

    One random graph is drawn, and its edges are dealt out to the layers. FOLDER gets layer0.csv, layer1.csv, ...,
    nodes.csv and scenario.tacmm.
    """
    import numpy as np

    from tacmm_lang.network.generators import exclusive_layers, independent_layers

    model, shares = _model(**graph), _shares(layers, probability, exclusive)
    names = [f"layer{index}" for index in range(len(shares))]
    files = [*(f"{name}.csv" for name in names), "nodes.csv", "scenario.tacmm"]
    random, split = np.random.default_rng(seed), exclusive_layers if exclusive else independent_layers
    edge_count = 0
    with filling(folder, files, force), all_or_none(), task("Generating layers", len(names)) as advance:
        for name, edges in zip(names, split(model.draw(random), shares, random), strict=True):
            _write_table(folder / f"{name}.csv", source=edges.sources, target=edges.targets)
            edge_count += len(edges.sources)
            advance(1)
        attributes = {"community": model.communities()} if len(model.sizes) > 1 else {}
        _write_table(folder / "nodes.csv", id=np.arange(model.node_count), **attributes)
        with replacing(folder / "scenario.tacmm") as draft:
            draft.write_text(_scenario(names, model.directed), encoding="utf-8")
    sizes = f"{counted(model.node_count, 'node')} and {counted(edge_count, 'edge')} in {counted(len(names), 'layer')}"
    click.echo(f'Wrote {sizes}. Try: tacmm run "{click.format_filename(folder / "scenario.tacmm")}"')


def _model(
    model: str,
    nodes: int,
    density: float,
    between: float | None,
    communities: int | None,
    degree: float | None,
    undirected: bool,
) -> "BlockModel":
    """Checks the flags that describe the graph, and returns the model to draw it from."""
    from tacmm_lang.network.generators import BlockModel, even_sizes

    if model == "er" and (between, communities) != (None, None):
        raise click.UsageError("`--between` and `--communities` need `--model sbm`.")
    communities = 1 if model == "er" else communities or 4
    if communities > nodes:
        raise click.UsageError(f"{nodes:,} nodes cannot fill {communities:,} communities. Lower `--communities`.")
    between = 0.0 if model == "er" else 0.2 if between is None else between
    blocks = BlockModel(even_sizes(nodes, communities), density, between, not undirected)
    if degree is not None:
        most = blocks.mean_degree / (max(density, between) or 1)
        if not 0 < degree <= most:
            raise click.UsageError(f"`--degree` must be above 0 and, with these nodes and chances, at most {most:,g}.")
        blocks = blocks.with_mean_degree(degree)
    if (edges := nodes * blocks.mean_degree / (2 if undirected else 1)) > MOST_EDGES:
        raise click.UsageError(
            f"That graph would have about {edges:,.0f} edges, and the limit is {MOST_EDGES:,}. "
            "Make it sparse, for example with `--degree 10`, or give it fewer nodes."
        )
    return blocks


def _shares(layers: int | None, given: list[float] | None, exclusive: bool) -> list[float]:
    """Returns, for each layer, the chance that it takes an edge."""
    if given is None or len(given) == 1:
        layers = layers or 2
        given = (given or [1 / layers if exclusive else 0.5]) * layers
    if len(given) != (layers or len(given)):
        raise click.UsageError(f"`--probability` has {len(given)} values, but `--layers` is {layers}. Give one each.")
    if len(given) > MOST_LAYERS:
        raise click.UsageError(f"`--probability` has {len(given):,} values, and the limit is {MOST_LAYERS:,} layers.")
    if exclusive and not math.isclose(sum(given), 1, abs_tol=1e-3):
        raise click.UsageError(f"With `--exclusive` the probabilities must add up to 1, but they make {sum(given):g}.")
    return given


def _write_table(path: Path, **columns: Any) -> None:
    import pyarrow
    from pyarrow import csv

    with replacing(path) as draft, draft.open("wb") as file:
        file.write(",".join(columns).encode() + b"\n")
        csv.write_csv(pyarrow.table(columns), file, csv.WriteOptions(include_header=False))


def _scenario(names: list[str], directed: bool) -> str:
    first, second = (names * 2)[:2]
    declarations = "".join(f"layer {name} from {name}.csv{'' if directed else ' with undirected'}\n" for name in names)
    return f"""\
# A random multiplex, made by `tacmm generate`.
{declarations}nodes from nodes.csv

ring hits_like:
  authority <- A({first})^T hub
  hub <- A({first}) next_authority
  next_authority <- A({second})^T next_hub
  next_hub <- A({second}) authority

describe
rank authority, hub top 10
"""
