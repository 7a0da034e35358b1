"""Runs the manual's code blocks. `python -m tests.docs.manual` writes the present output into its pages.

Each page runs in its own folder, with the files of the examples leak, leak_ring and cell. An `output` block holds what
the block before it printed.

| block | what is done with it |
| --- | --- |
| `tacmm` | Run as a scenario. `continued` adds to the one before, `check` is checked, `syntax` is only parsed |
| `file NAME` | Saved under that name |
| `repl` | Typed into the REPL |
| `python` | Run, with the page's earlier variables. `python cell` runs in IPython |
| `sh` | Its `tacmm`, `cd` and `cat` lines are run. With `usage`, for what is slow or never ends, they are only parsed |
"""

import io
import os
import re
import shlex
import shutil
import sys
import tempfile
from contextlib import chdir, redirect_stderr, redirect_stdout
from pathlib import Path
from unittest import mock

from tacmm_lang.cli import app, main
from tacmm_lang.data_requests import INPUT_OPTIONS
from tacmm_lang.semantics.builtins import BUILTINS, RING_OPTIONS
from tacmm_lang.syntax.parser import parse
from tacmm_lang.syntax.source import Source

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(?P<kind>[\w .]*)\n(?P<body>.*?)^```$", re.MULTILINE | re.DOTALL)
GENERATED = re.compile(r"(<!-- builtins: (?P<role>[\w ]+) -->\n).*?(<!-- end -->)", re.DOTALL)


def captured(work, typed=""):
    """What `work` returns or exits with, and what a terminal of 80 columns shows."""
    screen, keyboard = io.StringIO(), io.TextIOWrapper(io.BufferedReader(io.BytesIO(typed.encode())))
    with (
        mock.patch.dict("os.environ", COLUMNS="80"),
        mock.patch("sys.stdin", keyboard),
        redirect_stdout(screen),
        redirect_stderr(screen),
    ):
        try:
            return work(), screen.getvalue()
        except SystemExit as status:
            return status.code, screen.getvalue()


class Page:
    def __init__(self):
        self.scenario = self.earlier = self.screen = ""
        self.failed = False
        self.variables = {}

    def refreshed(self, block):
        kind, *mode = block["kind"].split()
        if kind == "output":
            self.failed = False
            return f"```output\n{self.screen.strip(chr(10))}\n```"
        assert not self.failed, self.screen
        self.failed, self.screen = getattr(self, kind)(block["body"], *mode)
        return block.group()

    def tacmm(self, body, mode=None):
        if mode == "syntax":
            mistakes = parse(Source("manual", body)).diagnostics
            return bool(mistakes), str(mistakes)
        self.scenario, before = (self.scenario + body, self.earlier) if mode == "continued" else (body, "")
        Path("mine.tacmm").write_text(self.scenario, "utf-8")
        status, screen = captured(lambda: main(["check" if mode == "check" else "run", "mine.tacmm"]))
        self.earlier = screen * (mode != "check")
        return status, screen.removeprefix(before)

    def file(self, body, name):
        Path(name).write_text(body, "utf-8")
        return False, ""

    def repl(self, body):
        return captured(lambda: main(["repl"]), body)

    def python(self, body, mode=None):
        if mode != "cell":
            return captured(lambda: exec(body, self.variables))
        from IPython.core.interactiveshell import InteractiveShell
        from traitlets.config import Config

        with mock.patch.dict("os.environ", IPYTHONDIR=str(Path.cwd())):
            shell = InteractiveShell.instance(user_ns=self.variables, config=Config(HistoryManager={"enabled": False}))
            try:
                return captured(
                    lambda: not all(shell.run_cell(cell).success for cell in ("%load_ext tacmm_lang", body))
                )
            finally:
                InteractiveShell.clear_instance()

    def sh(self, body, mode=None):
        screens = []
        for program, *arguments in filter(None, (shlex.split(line, comments=True) for line in body.splitlines())):
            if program == "cd" and not mode:
                os.chdir(arguments[0])
            elif program == "cat":
                screens.append(Path(arguments[0]).read_text("utf-8"))
            elif program == "tacmm" and mode == "usage":
                app.tacmm.get_command(None, arguments[0]).make_context(arguments[0], arguments[1:])
            elif program == "tacmm":
                status, screen = captured(lambda arguments=arguments: main(arguments))
                if status:
                    return status, screen
                screens.append(screen)
        return False, "".join(screens)

    def settings(self, _body):
        """An editor's settings, or other text that nothing here can run."""
        return False, ""

    lua = toml = text = settings


def with_present_output(file):
    page = Page()
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        for example in ("leak", "leak_ring", "cell"):
            shutil.copytree(ROOT / "examples" / example, "work", dirs_exist_ok=True)
        os.chdir("work")
        text = BLOCK.sub(page.refreshed, file.read_text("utf-8"))
    assert not page.failed, page.screen
    return GENERATED.sub(lambda table: table[1] + builtins_table(table["role"]) + table[3], text)


def builtins_table(role):
    def setting(each):
        return each.summary + (f" ({', '.join(f'`{choice}`' for choice in each.choices)})" if each.choices else "")

    if role == "ring options":
        rows = [(each.name + (f" = {each.default}" if each.default else ""), setting(each)) for each in RING_OPTIONS]
    elif role == "input options":
        rows = [(name, setting(each)) for name, each in INPUT_OPTIONS.items()]
    else:
        builtins = [each for each in BUILTINS.values() if each.role in role.split()]
        settings = {}
        for each in (one for builtin in builtins for one in builtin.settings):
            settings.setdefault(each.name, setting(each))
        once = "".join(f"- `{name}`: {meaning}.\n" for name, meaning in settings.items())
        return table((each.signature, each.summary) for each in builtins) + "\n" + once
    return table(rows)


def table(rows):
    return "| written | meaning |\n| --- | --- |\n" + "".join(f"| `{name}` | {meaning} |\n" for name, meaning in rows)


if __name__ == "__main__":
    for each in map(Path, sys.argv[1:]) if sys.argv[1:] else PAGES:
        each.write_text(with_present_output(each.absolute()), "utf-8")
