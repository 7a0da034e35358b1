"""Runs broken scenarios and files, and keeps what tacmm says about each.

`python -m tests.diagnostics.snapshots [FILE ...]` writes the present messages into the `.txt` files of this folder.
Read the difference before committing it.

A case begins with `=== CODE: what is wrong`, and must raise that code. Several codes are separated by commas. It runs
in an empty folder, with these parts in the order given:

| part | what is done with it |
| --- | --- |
| `--- file NAME` | Saved under that name |
| `--- bytes NAME` | The same, with escapes such as `\\xff` and `\\n`. The part's own line ends are dropped |
| `--- python` | Run with `Path`, `patch` (a MonkeyPatch) and `say(diagnostics)`. A TacmmError from it is shown |
| `--- scenario [ARGUMENTS]` | Saved as `case.tacmm`, and run as `tacmm run case.tacmm --verbose ARGUMENTS` |
| `--- tacmm ARGUMENTS` | Run as that command, with the part's text as its standard input |
| `--- messages` | The snapshot: what all this printed on standard error, in a terminal of 100 columns |

Parts above a file's first case are run before each of its cases.
"""

import codecs
import io
import re
import shlex
import sys
import tempfile
from contextlib import redirect_stderr, redirect_stdout, suppress
from dataclasses import dataclass
from pathlib import Path

import pytest

from tacmm_lang.cli import main
from tacmm_lang.cli.faults import say
from tacmm_lang.diagnostics import TacmmError
from tacmm_lang.output import messages

FILES = sorted(Path(__file__).parent.glob("*.txt"))
_PART = re.compile(r"^--- (file|bytes|python|scenario|tacmm)\b *(.*)\n", re.MULTILINE)
_MESSAGES = "--- messages\n"


@dataclass
class Case:
    name: str
    shared: str
    source: str
    snapshot: str

    @property
    def codes(self):
        """The codes that the title promises."""
        return set(self.source.removeprefix("===").partition(":")[0].replace(",", " ").split())

    def messages(self):
        """Runs the case, and gives what it printed on standard error."""
        _, *fields = _PART.split(self.shared + self.source.partition("\n")[2])
        errors, output = _stream(), _stream()
        with tempfile.TemporaryDirectory() as folder, pytest.MonkeyPatch.context() as patch:
            patch.chdir(folder)
            for name in ("TACMM_DEBUG", "FORCE_COLOR"):
                patch.delenv(name, raising=False)
            patch.setenv("COLUMNS", "100")
            patch.setenv("TACMM_CACHE_DIR", str(Path(folder, ".cache")))
            patch.setenv("TACMM_STATE_DIR", str(Path(folder, ".state")))
            _hide_folder(str(Path(folder).resolve()), patch)
            with redirect_stdout(output), redirect_stderr(errors):
                for kind, argument, text in zip(fields[::3], fields[1::3], fields[2::3], strict=True):
                    _run_part(kind, argument, text, patch)
            said = errors.buffer.getvalue().decode()
        return said.replace("\r\n", "\n").strip("\n")


def _hide_folder(folder, patch):
    """Shows the temporary folder as FOLDER. That is done before lines are wrapped, as its length varies."""
    plain = messages.plain
    patch.setattr(messages, "plain", lambda text, *style: plain(text.replace(folder, "FOLDER"), *style))


def _stream(text=""):
    return io.TextIOWrapper(io.BytesIO(text.encode()), "utf-8", write_through=True)


def _run_part(kind, argument, text, patch):
    if kind in ("file", "bytes"):
        data = text.encode() if kind == "file" else codecs.escape_decode(text.replace("\n", "").encode())[0]
        Path(argument).parent.mkdir(parents=True, exist_ok=True)
        Path(argument).write_bytes(data)
    elif kind == "python":
        try:
            exec(text, {"Path": Path, "patch": patch, "say": say})
        except TacmmError as problem:
            say(problem.diagnostics)
    elif kind == "scenario":
        Path("case.tacmm").write_bytes(text.encode())
        _run_part("tacmm", f"run case.tacmm --verbose {argument}", "", patch)
    else:
        patch.setattr(sys, "stdin", io.TextIOWrapper(io.BufferedReader(io.BytesIO(text.encode())), "utf-8"))
        with suppress(SystemExit):
            main(shlex.split(argument))


def read(file):
    """The text above a file's first case, and its cases."""
    top, *texts = re.split(r"^(?==== )", file.read_bytes().decode(), flags=re.MULTILINE)
    cases = []
    for text in texts:
        source, _, snapshot = text.partition(_MESSAGES)
        name = f"{file.stem} {source.splitlines()[0].removeprefix('=== ')}"
        cases.append(Case(name, _ending_once(top), _ending_once(source), snapshot.strip("\n")))
    return top, cases


def _ending_once(text):
    return text.rstrip("\n") + "\n"


def codes_in(text):
    return set(re.findall(r"^(?:error|warning|note)\[([a-z-]+)\]", text, re.MULTILINE))


def rewrite(file):
    """Writes the present messages into a file, and names each case that no longer raises its code."""
    top, cases = read(file)
    for case in cases:
        case.snapshot = case.messages()
        if missed := case.codes - codes_in(case.snapshot):
            print(f"{case.name}: does not raise {', '.join(sorted(missed))}")
    file.write_bytes((top + "\n".join(f"{case.source}{_MESSAGES}{case.snapshot}\n" for case in cases)).encode())


if __name__ == "__main__":
    for each in [Path(name).absolute() for name in sys.argv[1:]] or FILES:
        rewrite(each)
