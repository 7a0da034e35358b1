"""Makes a layer out of others: the edges that meet a condition, or a weighted sum."""

from typing import TYPE_CHECKING

import numpy as np

from tacmm_lang.diagnostics import Diagnostic, warning
from tacmm_lang.network import Layer, flatten
from tacmm_lang.runtime.calculator import Calculator
from tacmm_lang.runtime.cells import Cells
from tacmm_lang.runtime.results import TextColumn
from tacmm_lang.semantics import plan

if TYPE_CHECKING:
    from tacmm_lang.runtime.evaluation import Evaluator


def summed(evaluator: "Evaluator", layer: plan.SummedLayer) -> Layer:
    terms = [(weight, evaluator.layer(each)) for weight, each in layer.mix.terms]
    return Layer(flatten([(weight, each.matrix) for weight, each in terms]), any(each.directed for _, each in terms))


def filtered(evaluator: "Evaluator", layer: plan.FilteredLayer) -> tuple[Layer, list[Diagnostic]]:
    """The edges that meet the layer's condition, and the warnings about that condition."""
    remarks: list[Diagnostic] = []
    base = evaluator.layer(layer.base)
    rows = base.rows()

    def edge_values(value: plan.Value) -> Cells:
        match value:
            case plan.EdgeColumn():
                return Cells.of_attribute(rows.attributes[value.name])
            case plan.Label():
                return Cells(
                    None, texts=TextColumn(rows.sources if value.of == "source" else rows.targets, evaluator.labels)
                )
            case plan.AtEnd():
                ends, cells = (
                    rows.sources if value.end == "source" else rows.targets,
                    evaluator.nodes.cells(value.value),
                )
                return Cells(
                    None if cells.numbers is None else cells.numbers[ends],
                    cells.error[ends] if isinstance(cells.error, np.ndarray) else cells.error,
                    cells.texts and TextColumn(cells.texts.codes[ends], cells.texts.texts),
                )
            case plan.InLayer():
                matrix = evaluator.layer(value.layer).matrix
                return Cells(
                    (matrix[rows.sources, rows.targets] > 0).astype(float) if len(rows.weights) else np.zeros(0)
                )
        return Cells(rows.weights)

    kept = base.filtered(Calculator(len(rows.weights), "edge", edge_values, remarks.append).holds(layer.condition))
    if not kept.edge_count:
        message = f"No edge of `{layer.base.name}` meets this condition, so `{layer.name}` is empty."
        hint = "Loosen the condition. `describe` shows the range of the weights."
        remarks.append(warning("empty-filtered-layer", message, hint, layer.condition.span))
    return kept, remarks
