"""What `tacmm check` shows: each ring drawn as a loop, with its steps read aloud."""

from rich.console import Console
from rich.text import Text

from tacmm_lang.common.wording import counted, listed
from tacmm_lang.interpreter.scenario import Scenario
from tacmm_lang.output.console import plain, print_indented, wrapped
from tacmm_lang.semantics import plan
from tacmm_lang.semantics.read_aloud import passages


def show_ring(console: Console, ring: plan.Ring) -> None:
    """Draws a ring. Score flows up from each ranking to the one above it, and from the top round to the bottom."""
    top, side, bottom, up = (
        ("+-- ", "|   ", "+-> ", "^") if console.options.ascii_only else ("╭── ", "│   ", "╰─▶ ", "▲")
    )
    print_indented(console, plain(f"Ring {ring.name}", "bold"))
    for place, step in enumerate(passages(ring)):
        console.print(Text.assemble((side if place else top, "dim"), plain(step.target, "bold")), soft_wrap=True)
        lines = wrapped(console, Text("\n").join([plain(step.matrices, "cyan"), plain(step.reading)]), taken=8)
        for number, line in enumerate(lines):
            console.print(Text.assemble((f"{side}  {' ' if number else up} ", "dim"), line), soft_wrap=True)
    console.print(Text.assemble((bottom, "dim"), plain(ring.steps[0].target, "bold")), soft_wrap=True)
    print_indented(console, plain(f"Canonical form {ring.cycle.text}, shift {ring.shift}", "dim"), hanging=2)


def show_checked(console: Console, scenario: Scenario) -> None:
    for ring in scenario.rings:
        show_ring(console, ring)
        console.print()
    for step in scenario.open_steps():
        print_indented(console, plain(f"Step {step.written}", "bold"), hanging=2)
        print_indented(console, plain(step.reading), indent=2)
        console.print()
    counts = {"layer": len(scenario.layers), "ring": len(scenario.rings), "score": len(scenario.scores)}
    contents = listed([counted(count, noun) for noun, count in counts.items() if count]) or "nothing"
    print_indented(console, Text.assemble(("No mistakes found", "green"), f". The scenario declares {contents}."))
