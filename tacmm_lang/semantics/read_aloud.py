"""Reads the steps of a ring aloud, because direction is the easiest thing to get wrong."""

from dataclasses import dataclass

from tacmm_lang.semantics import plan


@dataclass(frozen=True)
class Passage:
    """A step, together with the filters that stand before it in the same product."""

    target: str
    matrices: str
    origin: str
    reading: str

    @property
    def written(self) -> str:
        return f"{self.target} <- {self.matrices} {self.origin}"


def passages(ring: plan.Ring) -> tuple[Passage, ...]:
    """The steps of a ring in written order, each with its reading."""
    found = []
    group: list[plan.RingStep] = []
    demands: list[str] = []
    for step, origin in zip(ring.steps, ring.rankings[1:] + ring.rankings[:1], strict=True):
        group.append(step)
        if isinstance(step.matrix, plan.Filter) and origin is None:
            values = step.matrix.values
            demands.append(f"it {'meets the condition' if values.kind == 'condition' else 'is high in'} {values.text}")
            continue
        reasons = ", and ".join([*demands, _reason(step.matrix, step.origin, flipped=False)])
        target, matrices = group[0].target, " ".join(each.matrix.text for each in group)
        found.append(Passage(target, matrices, step.origin, f"a node is high in {target} when {reasons}"))
        group, demands = [], []
    return tuple(found)


def read_open_step(name: str, step: plan.Step) -> Passage:
    """The reading of `score name <- matrices origin`. The results between its matrices are called by their formulas."""
    reasons = []
    value: plan.Value = step
    for matrix in step.word:
        assert isinstance(value, plan.Step)
        reasons.append(read_step(plan.RingStep(name if value is step else value.text, matrix, value.inner.text)))
        value = value.inner
    return Passage(name, " ".join(matrix.text for matrix in step.word), step.origin.text, "; ".join(reasons))


def read_step(step: plan.RingStep) -> str:
    """The reading of one matrix, as a sentence."""
    return f"a node is high in {step.target} when {_reason(step.matrix, step.origin, flipped=False)}"


def _reason(matrix: plan.Matrix, origin: str, flipped: bool) -> str:
    """What makes a node gain through this matrix. `flipped` says that it stands in a transposed sum."""
    match matrix:
        case plan.LayerMatrix():
            return _layer_reason(matrix, origin, inward=matrix.transposed != flipped)
        case plan.MatrixSum():
            flipped = flipped != matrix.transposed
            return ", or ".join(_reason(term, origin, flipped) + _weight(weight) for weight, term in matrix.terms)
        case plan.Filter(values=values):
            if values.kind == "condition":
                return f"it is high in {origin} and meets the condition {values.text}"
            return f"it is high in both {origin} and {values.text}"
        case plan.Identity():
            return f"it is itself high in {origin}"


def _weight(weight: float) -> str:
    return "" if weight == 1 else f" (weight {plan.number_text(weight)})"


def _layer_reason(matrix: plan.LayerMatrix, origin: str, inward: bool) -> str:
    neighbours = f"{'those who point to it' if inward else 'those it points to'} in {matrix.mix.text}"
    if matrix.letter == "A":
        return f"{neighbours} are high in {origin}"
    if inward:
        reason = f"{neighbours} are high in {origin} and point to few others"
    else:
        reason = f"{neighbours} are, on average, high in {origin}"
    if matrix.damping is None:
        return reason
    share = f"{100 * (1 - matrix.damping):.4g}%"
    if inward:
        return f"{reason}; {share} of the score jumps to {'the seeds' if matrix.seeds else 'all nodes alike'}"
    return f"{reason}; {share} of the score is the average of {'the seeds' if matrix.seeds else 'all nodes'}"
