"""Runs a study and writes its tables and figures to a folder."""

import csv
import math
from collections.abc import Callable, Sequence
from contextlib import closing
from pathlib import Path

from tacmm_lang.experiments.journal import Journal
from tacmm_lang.experiments.study import Row, Study, StudySize, Trial
from tacmm_lang.experiments.summary import summarise
from tacmm_lang.output.atomic import replacing
from tacmm_lang.workers.executor import Executor


def file_names(study: Study, figures: bool) -> list[str]:
    """The names of a study's files: the summary, the trials and then the charts."""
    return [f"{study.name}.csv", f"{study.name}-trials.csv", *(f"{each.name}.png" for each in study.charts if figures)]


def journal_in(folder: Path, study: Study) -> Journal:
    return Journal(folder / f".{study.name}-unfinished.jsonl")


def run_trials(study: Study, plan: StudySize, journal: Journal, executor: Executor) -> list[Row]:
    """The rows of every trial, in the plan's order. Only those that the journal lacks are run."""
    trials = study.trials(plan)
    missing = [trial for trial in trials if trial not in journal]
    with closing(executor.map(f"Experiment: {study.name}", _measure, study.measure, missing)) as finished:
        for trial, rows in finished:
            journal.add(trial, rows)
    return [
        {"model": trial.model, "nodes": trial.nodes, "repeat": trial.repeat, **row}
        for trial in trials
        for row in journal[trial]
    ]


def write_results(study: Study, rows: Sequence[Row], folder: Path, figures: bool) -> None:
    summary = summarise(rows, study.settings, study.results)
    summary_name, trials_name, *chart_names = file_names(study, figures)
    _write_table(summary, folder / summary_name)
    _write_table(rows, folder / trials_name)
    if figures:
        from tacmm_lang.experiments.figures import draw

        for chart, name in zip(study.charts, chart_names, strict=True):
            with replacing(folder / name) as draft:
                draw(chart, summary).savefig(draft, dpi=100)


def _measure(measure: Callable[[Trial], list[Row]], trial: Trial) -> list[Row]:
    return measure(trial)


def _write_table(rows: Sequence[Row], path: Path) -> None:
    with replacing(path) as draft, draft.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list({column: None for row in rows for column in row}))
        writer.writeheader()
        for row in rows:
            writer.writerow(
                {key: value for key, value in row.items() if isinstance(value, str) or not math.isnan(value)}
            )
