"""What an experiment is made of: trials on generated networks, what is measured in each, and charts."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import astuple, dataclass, field
from zlib import crc32

import numpy as np
from scipy.sparse import csr_array

from tacmm_lang.network.generators import BlockModel, even_sizes, independent_layers

Row = dict[str, str | float]

MODELS = ("er", "sbm")
PAPER_SIZES = (64, 128, 256, 512, 1024)
PAPER_REPEATS = 32
_COMMUNITIES = 4


@dataclass(frozen=True)
class StudySize:
    sizes: tuple[int, ...]
    repeats: int
    seed: int = 0
    quick: bool = False
    """Take fewer steps along each axis."""


@dataclass(frozen=True)
class Trial:
    """One generated multiplex. Its fields are all that its random numbers depend on."""

    model: str
    nodes: int
    repeat: int
    seed: int
    layers: int = 2
    probability: float = 0.5
    """The chance that a layer takes an edge."""
    degree: int | None = None
    """The mean out-degree in a layer. None: the paper's edge probabilities."""

    @property
    def key(self) -> str:
        return " ".join(map(str, astuple(self)))

    def matrices(self) -> list[csr_array]:
        model = BlockModel(even_sizes(self.nodes, _COMMUNITIES if self.model == "sbm" else 1), 0.5, 0.2)
        if self.degree:
            model = model.with_mean_degree(self.degree / self.probability)
        random = np.random.default_rng([self.seed, self.repeat, crc32(self.key.encode())])
        layers = independent_layers(model.draw(random), [self.probability] * self.layers, random)
        return [layer.matrix() for layer in layers]


@dataclass(frozen=True)
class Chart:
    """A grid of panels. All but the labels name columns of the summary; `y` is drawn with its interval."""

    name: str
    x: str
    y: str
    x_label: str
    y_label: str
    lines: str
    down: tuple[str, ...]
    across: str
    only: Mapping[str, float] = field(default_factory=dict)
    """Leave out the rows that have other values in these columns."""
    log_x: bool = False
    log_y: bool = False


@dataclass(frozen=True)
class Study:
    name: str
    paper: StudySize
    quick: StudySize
    trials: Callable[[StudySize], list[Trial]]
    measure: Callable[[Trial], list[Row]]
    settings: tuple[str, ...]
    """The columns that stay the same over the repeats."""
    results: tuple[str, ...]
    """The columns to average over the repeats."""
    charts: Sequence[Chart]


def overlap_trials(plan: StudySize) -> list[Trial]:
    """Two layers that share ever more edges. The paper's first step, 0, leaves no edge to rank by."""
    steps = 4 if plan.quick else 20
    return [
        Trial(model, nodes, repeat, plan.seed, probability=step / steps)
        for model in MODELS
        for nodes in plan.sizes
        for step in range(1, steps + 1)
        for repeat in range(plan.repeats)
    ]
