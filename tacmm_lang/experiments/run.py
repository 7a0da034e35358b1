"""Runs a study, with a journal from which an interrupted one goes on, and writes its tables and figures."""

import csv
import json
import math
from collections.abc import Callable, Sequence
from contextlib import closing
from pathlib import Path

from tacmm_lang import __version__
from tacmm_lang.experiments.study import Row, Study, StudySize, Trial
from tacmm_lang.experiments.summary import summarise
from tacmm_lang.output.atomic import replacing
from tacmm_lang.workers.executor import Executor


class Journal:
    """The trials that are done, kept on disk a line at a time."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._done: dict[str, list[Row]] = {}
        for line in path.read_bytes().splitlines() if path.exists() else []:
            try:
                version, key, rows = json.loads(line)
            except (ValueError, TypeError):
                continue  # Cut short by the interrupt: that trial runs again.
            if version == __version__:
                self._done[key] = rows

    def __contains__(self, trial: Trial) -> bool:
        return trial.key in self._done

    def __getitem__(self, trial: Trial) -> list[Row]:
        return self._done[trial.key]

    def add(self, trial: Trial, rows: list[Row]) -> None:
        # The line end goes first, to close a line that was cut short.
        with self.path.open("a", encoding="utf-8") as file:
            file.write("\n" + json.dumps([__version__, trial.key, rows]))
        self._done[trial.key] = rows

    def finish(self, trials: Sequence[Trial]) -> None:
        """Remove the file, unless it holds the work of another run that may yet be resumed."""
        if self._done.keys() <= {trial.key for trial in trials}:
            self.path.unlink(missing_ok=True)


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
