"""`tacmm fmt`: gives scenarios one layout."""

import codecs
import glob
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

import click

from tacmm_lang.cli.faults import say
from tacmm_lang.common.escapes import printable
from tacmm_lang.diagnostics import TacmmError
from tacmm_lang.interpreter.sources import read_source
from tacmm_lang.output.atomic import replacing
from tacmm_lang.syntax.formatter import formatted
from tacmm_lang.syntax.source import encoding_of


@click.command()
@click.argument("paths", nargs=-1, required=True, type=click.Path(allow_dash=True, readable=False, path_type=Path))
@click.option("--check", is_flag=True, help="Change nothing; exit with 1 if something would change.")
def fmt(paths: tuple[Path, ...], check: bool) -> None:
    """Tidy scenarios: files, the .tacmm files under folders, or `-`."""
    failed = False
    for path in _files(paths):
        try:
            source = read_source(path)
            text = formatted(source)
            if path == Path("-") and not check:
                sys.stdout.buffer.write(text.encode())
            elif text != source.text:
                if not check:
                    _rewrite(path, text)
                click.echo(f"{'Would format' if check else 'Formatted'} {printable(source.name)}")
                failed |= check
        except TacmmError as problem:
            say(problem.diagnostics)
            failed = True
    raise click.exceptions.Exit(int(failed))


def _files(paths: Sequence[Path]) -> Iterator[Path]:
    """Yields each path, or for a folder the scenarios under it that are not hidden."""
    for path in (each for written in paths for each in _expanded(written)):
        if path.is_dir():
            found = sorted(path.rglob("*.tacmm"))
            yield from (each for each in found if not any(part[0] == "." for part in each.relative_to(path).parts))
        else:
            yield path


def _expanded(path: Path) -> list[Path]:
    """The paths that a pattern such as `*.tacmm` stands for. The shells of Windows leave that to the program."""
    matches = [] if path.exists() else glob.glob(str(path), recursive=True)  # noqa: PTH207 (it may be absolute)
    return sorted(map(Path, matches)) or [path]


def _rewrite(path: Path, text: str) -> None:
    """Replaces a file's text, and keeps its encoding and its line ends."""
    old = path.read_bytes()
    encoding = "utf-8-sig" if old.startswith(codecs.BOM_UTF8) else encoding_of(old)
    with replacing(path) as draft:
        draft.write_text(text, encoding, newline="\r\n" if "\r\n" in old.decode(encoding) else "\n")
