"""The trials that are done, kept on disk a line at a time, so that an interrupted experiment can go on."""

import json
from collections.abc import Sequence
from pathlib import Path

from tacmm_lang import __version__
from tacmm_lang.experiments.study import Row, Trial


class Journal:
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
