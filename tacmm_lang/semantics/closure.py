"""Checks that the steps of a ring form one closed cycle, in which each ranking is defined once and used once."""

from collections.abc import Collection, Iterator, Sequence

from tacmm_lang.common.wording import counted, listed, nearest
from tacmm_lang.diagnostics import Diagnostic, error
from tacmm_lang.syntax import ast


def in_cycle_order(steps: Sequence[ast.Step]) -> list[ast.Step]:
    """Orders steps from the first one on, each followed by the step that defines its origin, as far as that leads."""
    by_target = {step.target.name: step for step in reversed(steps)}
    ordered = []
    name = steps[0].target.name
    while step := by_target.pop(name, None):
        ordered.append(step)
        name = step.origin.name
    return ordered


def awaits_steps(steps: Sequence[ast.Step]) -> bool:
    """Whether more steps could still close this ring."""
    return not steps or {mistake.code for mistake in closure_mistakes(steps)} == {"open-ring"}


def closure_mistakes(steps: Sequence[ast.Step]) -> Iterator[Diagnostic]:
    """Everything that keeps the steps from being one closed cycle."""
    defining: dict[str, ast.Step] = {}
    for step in steps:
        if (first := defining.setdefault(step.target.name, step)) is not step:
            message = f"The ranking `{step.target.name}` is defined twice."
            hint = f"The first is on line {first.span.line}. To gain from two matrices, add them: `A(a) + A(b)`."
            yield error("defined-twice", message, hint, step.target.span)
    used = {step.origin.name for step in steps}
    unused = [name for name in defining if name not in used]
    repeated = {step.target.name for step in steps if defining[step.target.name] is not step}
    reused = list(_reused(list(defining.values()), unused, repeated))
    loose_ends = [step for step in defining.values() if step.origin.name not in defining]
    yield from reused
    yield from (_open_end(step, unused) for step in loose_ends)
    if not reused and not loose_ends and len(defining) == len(steps):
        yield from _separate_cycles(steps)


def _reused(steps: Sequence[ast.Step], unused: Sequence[str], repeated: Collection[str]) -> Iterator[Diagnostic]:
    using: dict[str, ast.Step] = {}
    for step in steps:
        name = step.origin.name
        if (first := using.setdefault(name, step)) is step:
            continue
        message = f"The ranking `{name}` is used twice: by `{first.target.name}` and `{step.target.name}`."
        spare = next((each for each in (step, first) if each.target.name in unused), step)
        as_score = f"score {spare.target.name} <- {_on_one_line(spare.matrix)} {name}"
        way_out = f"If `{spare.target.name}` only follows from it, take that step out of the ring: `{as_score}`."
        if spare.target.name in unused:
            way_out = f"Here nothing uses `{spare.target.name}`, so it can leave the ring: `{as_score}`."
        if name in repeated:
            way_out = f"To pass through a role twice, call it `{name}2` the second time."
        elif others := [f"`{each}`" for each in unused if each != spare.target.name]:
            way_out += f" Or use {listed(others, 'or')} here, which nothing uses."
        yield error(
            "used-twice", message, f"In a ring each ranking feeds exactly one step. {way_out}", step.origin.span
        )


def _open_end(step: ast.Step, unused: Sequence[str]) -> Diagnostic:
    loose = step.origin.name
    # With several open stretches, joining one to itself would close only that one.
    start = next((name for name in unused if name != step.target.name), step.target.name)
    hint = f"Close it with a step such as `{loose} <- {_on_one_line(step.matrix)} {start}`"
    hint += f", or did you mean `{meant}` here?" if (meant := nearest(loose, unused)) else f", or write `{start}` here."
    return error("open-ring", f"The ring is open: no step defines `{loose}`.", hint, step.origin.span)


def _on_one_line(matrix: ast.Matrix) -> str:
    return matrix.written if "\n" not in matrix.written and len(matrix.written) < 30 else "A(layer)"


def _separate_cycles(steps: Sequence[ast.Step]) -> Iterator[Diagnostic]:
    cycles = []
    remaining = list(steps)
    while remaining:
        cycles.append(in_cycle_order(remaining))
        done = {step.target.name for step in cycles[-1]}
        remaining = [step for step in remaining if step.target.name not in done]
    if len(cycles) > 1:
        shown = [f"`{' <- '.join(step.target.name for step in [*cycle, cycle[0]])}`" for cycle in cycles]
        message = f"These steps form {counted(len(cycles), 'separate cycle')}: {listed(shown, most=4)}."
        hint = "A ring is one cycle. Start each with its own `ring`, or make them depend on each other."
        yield error("separate-cycles", message, hint, cycles[1][0].span)
