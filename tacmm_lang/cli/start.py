"""`tacmm start`"""

import shlex
import sys
from collections.abc import Sequence
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING

import click

from tacmm_lang.common.escapes import printable
from tacmm_lang.common.wording import counted, listed
from tacmm_lang.diagnostics import TacmmError, error

if TYPE_CHECKING:
    from tacmm_lang.start import FirstScenario
    from tacmm_lang.start.declaration import Choice


@click.command()
@click.argument("files", nargs=-1, required=True, metavar="FILE...", type=click.Path(readable=False, path_type=Path))
@click.option(
    "-o",
    "--output",
    type=click.Path(readable=False, path_type=Path),
    metavar="FILE",
    help="Where to write, or `-` to print. By default start.tacmm, or start-2.tacmm if that exists.",
)
@click.option("--no-questions", is_flag=True, help="Ask nothing, and leave each open question in a comment.")
def start(files: tuple[Path, ...], output: Path | None, no_questions: bool) -> None:
    """Write a first scenario for data files or folders. Nothing is overwritten."""
    from tacmm_lang.start import first_scenario

    is_printed = output == Path("-")
    target = _target(None if is_printed else output)
    can_ask = sys.stdin.isatty() and sys.stderr.isatty() and not no_questions
    scenario = first_scenario(files, target.absolute().parent, _ask if can_ask else None)
    if is_printed:
        click.echo(scenario.text, nl=False)
        return
    _create(target, scenario.text)
    for line in _summary(scenario, target):
        click.echo(printable(line))


def _target(output: Path | None) -> Path:
    if output is None:
        names = (Path("start.tacmm" if number == 1 else f"start-{number}.tacmm") for number in count(1))
        return next(name for name in names if not _is_taken(name))
    target = output if output.suffix or not output.name else output.with_name(f"{output.name}.tacmm")
    if _is_taken(target):
        raise _would_overwrite(target)
    if not target.absolute().parent.is_dir():
        hint = "Make that folder first, or name another file with `-o FILE`."
        raise TacmmError(error("cannot-write", f"There is no folder `{target.parent}` to write into.", hint))
    return target


def _is_taken(path: Path) -> bool:
    return path.exists() or path.is_symlink()


def _would_overwrite(path: Path) -> TacmmError:
    return TacmmError(error("would-overwrite", f"`{path}` already exists.", "Choose another name with `-o FILE`."))


def _create(path: Path, text: str) -> None:
    """Claims the name first, since a file may have appeared there while the data was read."""
    from tacmm_lang.output.atomic import replacing

    try:
        path.touch(exist_ok=False)
    except FileExistsError:
        raise _would_overwrite(path) from None
    except OSError as problem:
        hint = "Check that its folder exists and that you may write there, or name another file with `-o FILE`."
        raise TacmmError(error("cannot-write", f"Could not write `{path}`: {problem.strerror}.", hint)) from None
    try:
        with replacing(path) as draft:
            draft.write_text(text, "utf-8")
    except BaseException:
        path.unlink(missing_ok=True)
        raise


def _ask(files: Sequence[Path], choice: "Choice") -> int | None:
    lines = [f"{listed([file.name for file in files], most=4)}: {choice.question}"]
    lines += [f"  {number}. {answer.meaning}" for number, answer in enumerate(choice.answers, start=1)]
    click.echo("\n".join(map(printable, lines)), err=True)
    numbers = [str(number) for number in range(1, len(choice.answers) + 1)]
    prompt = f"Type {listed(numbers, 'or')}, or just Enter if you do not know"
    answer = None
    while answer not in ("", *numbers):
        answer = click.prompt(prompt, default="", show_default=False, err=True).strip()
    click.echo(err=True)
    return numbers.index(answer) if answer else None


def _summary(scenario: "FirstScenario", target: Path) -> list[str]:
    results = scenario.loaded
    size = f"{counted(len(results.labels or ()), 'node')} in {counted(len(results.layers), 'layer')}"
    lines = [f"Wrote {target}: {size}."]
    lines += [f"Left out {file.path.name}. {file.reason}" for file in scenario.left_out]
    if scenario.doubts:
        lines.append(f"The data left {counted(scenario.doubts, 'question')} open. Look for CHECK in the comments.")
    return [*lines, f"Run it with: tacmm run {shlex.quote(str(target))}"]
