"""`tacmm experiment`: the paper's four experiments."""

from dataclasses import replace
from importlib import import_module
from pathlib import Path

import click

from tacmm_lang.cli.options import executor_options, filling
from tacmm_lang.common.extras import require_extra
from tacmm_lang.experiments import NAMES
from tacmm_lang.workers.executor import Executor

# The paper's networks are half full, so 8,192 nodes make 34 million edges.
_SIZE = click.IntRange(16, 8192)


@click.command()
@click.argument("name", type=click.Choice(NAMES))
@click.argument("folder", type=click.Path(file_okay=False, path_type=Path), default="experiments")
@click.option("--quick", is_flag=True, help="A small version that takes seconds.")
@click.option("--nodes", type=_SIZE, multiple=True, metavar="N", help="A network size. Give it once for each size.")
@click.option("--repeats", type=click.IntRange(2, 1000), metavar="N", help="Networks for each point.  [default: 32]")
@click.option(
    "--seed", type=click.IntRange(min=0), default=0, metavar="N", help="The same seed gives the same networks."
)
@click.option("--no-figures", is_flag=True, help="Write only the tables.")
@click.option("--force", is_flag=True, help="Overwrite earlier results.")
@executor_options
def experiment(
    name: str,
    folder: Path,
    quick: bool,
    nodes: tuple[int, ...],
    repeats: int | None,
    seed: int,
    no_figures: bool,
    force: bool,
    jobs: int,
    scheduler: str | None,
) -> None:
    """Repeat one of the paper's four experiments.

    Writes its tables and figures to FOLDER (default: experiments). If it is interrupted, the same command resumes it.
    """
    if not no_figures:
        require_extra("matplotlib", "plot", "Drawing figures")
    from tacmm_lang.experiments.run import file_names, journal_in, run_trials, write_results

    study = import_module(f"tacmm_lang.experiments.{name}").STUDY
    plan = study.quick if quick else study.paper
    plan = replace(plan, sizes=tuple(sorted(set(nodes))) or plan.sizes, repeats=repeats or plan.repeats, seed=seed)
    names = file_names(study, not no_figures)
    with filling(folder, names, force):
        journal, trials = journal_in(folder, study), study.trials(plan)
        if done := sum(trial in journal for trial in trials):
            click.echo(f"Resuming: {done:,} of {len(trials):,} trials are done.", err=True)
        write_results(study, run_trials(study, plan, journal, Executor(jobs, scheduler)), folder, not no_figures)
        journal.finish(trials)
    for each in names:
        click.echo(f"Wrote {click.format_filename(folder / each)}")
