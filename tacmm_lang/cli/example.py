"""`tacmm example`: lists and copies the examples that ship with tacmm."""

import shlex
from pathlib import Path

import click

from tacmm_lang.cli.options import filling
from tacmm_lang.common.shipped import EXAMPLES
from tacmm_lang.common.wording import did_you_mean
from tacmm_lang.output.atomic import all_or_none, replacing


@click.command()
@click.argument("name", required=False)
@click.argument("folder", required=False, type=click.Path(path_type=Path))
@click.option("--force", is_flag=True, help="Overwrite files that are already there.")
def example(name: str | None, folder: Path | None, force: bool) -> None:
    """List the examples, or copy one. The FOLDER is its NAME by default."""
    scenarios = {each.stem: each for each in sorted(EXAMPLES.glob("*/*.tacmm")) if each.stem == each.parent.name}
    if name is None:
        listing = click.HelpFormatter()
        listing.write_dl([(stem, _question(scenario)) for stem, scenario in scenarios.items()])
        click.echo(f"{listing.getvalue()}\nCopy one here with `tacmm example leak`.")
        return
    if name not in scenarios:
        raise click.UsageError(f"There is no example {name!r}. {did_you_mean(name, scenarios, 'examples')}")
    folder = folder or Path(name)
    files = [each for each in scenarios[name].parent.iterdir() if each.is_file()]
    with filling(folder, [each.name for each in files], force), all_or_none():
        for each in files:
            with replacing(folder / each.name) as draft:
                draft.write_bytes(each.read_bytes())
    click.echo(f"Copied. Run it with: tacmm run {shlex.quote(str(folder / scenarios[name].name))}")


def _question(scenario: Path) -> str:
    """The question that an example answers, which is its first line."""
    return scenario.read_text("utf-8").partition("\n")[0].removeprefix("# ")
