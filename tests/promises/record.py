"""What released scenarios, programs and histories give. `python -m tests.promises.record` adds what is new.

A recorded result is never written again. Edit one by hand only to correct a result that was wrong.
"""

import json
import runpy
import shutil
import tempfile
from contextlib import chdir
from pathlib import Path

from prompt_toolkit.history import FileHistory

from tacmm_lang.interpreter.session import Interpreter
from tacmm_lang.interpreter.sources import read_source
from tacmm_lang.output.exports import write_exports
from tacmm_lang.output.json_document import results_document
from tacmm_lang.syntax.source import Source
from tests import surface

HERE = Path(__file__).parent
CORPUS = sorted(each for each in (HERE / "corpus").iterdir() if each.suffix in (".tacmm", ".py", ".history"))
NAMES = HERE / "public_names.txt"
_MAY_CHANGE = ("message", "hint", "reading", "reason", "via", "detected", "error", "trace")


def public_names():
    return {
        *(f"code {code}" for code in surface.diagnostic_codes()),
        *(f"command {command} {flag}".strip() for command, flag in surface.flags()),
        *(f"language {word}" for word in surface.language_words()),
        *(f"python {name}" for name in surface.python_names()),
    }


def result_of(file):
    with tempfile.TemporaryDirectory() as folder, chdir(shutil.copytree(file.parent, Path(folder) / "corpus")):
        if file.suffix == ".py":
            found = runpy.run_path(file.name)["result"]
        elif file.suffix == ".history":
            session, inputs = Interpreter(), list(FileHistory(file.name).load_history_strings())[::-1]
            found = [results_document(session.run(Source("", each), bare_expressions=True)) for each in inputs]
        else:
            found = results_document(Interpreter().run(read_source(Path(file.name)), deliver=write_exports))
    return _promised(found)


def _promised(value):
    """Wording and error estimates may change, so only their keys are kept."""
    if isinstance(value, dict):
        return {key: "..." if key in _MAY_CHANGE else _promised(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_promised, value))
    return float(f"{value:.12g}") if isinstance(value, float) else value


def recorded(file):
    return HERE / "results" / f"{file.name}.json"


if __name__ == "__main__":
    known = NAMES.read_text("utf-8").splitlines() if NAMES.exists() else []
    NAMES.write_text("".join(f"{name}\n" for name in sorted({*known, *public_names()})), "utf-8")
    for each in CORPUS:
        if not recorded(each).exists():
            recorded(each).write_text(json.dumps(result_of(each)) + "\n", "utf-8")
