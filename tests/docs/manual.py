"""Finds what the manual promises. `python -m tests.docs.manual` writes the present output into its pages.

A `tacmm` block is a scenario, run in a copy of the leak example. `tacmm continued` adds to the block before it, and
`tacmm check` is checked and not run. The next `output` block holds what it prints, or for `continued` what it adds.
"""

import io
import re
import shutil
import tempfile
from contextlib import chdir, redirect_stderr, redirect_stdout
from pathlib import Path
from unittest import mock

from tacmm_lang.cli import main
from tacmm_lang.semantics.builtins import BUILTINS, RING_OPTIONS

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(?P<kind>[\w ]*)\n(?P<body>.*?)^```$", re.MULTILINE | re.DOTALL)
GENERATED = re.compile(r"(<!-- builtins: (?P<role>[\w ]+) -->\n).*?(<!-- end -->)", re.DOTALL)


def copy_of_leak(folder):
    return shutil.copytree(ROOT / "examples" / "leak", Path(folder) / "leak")


def printed(verb, scenario):
    """Warnings and results, as a terminal of 80 columns shows them."""
    Path("mine.tacmm").write_text(scenario, "utf-8")
    screen = io.StringIO()
    with mock.patch.dict("os.environ", COLUMNS="80"), redirect_stdout(screen), redirect_stderr(screen):
        try:
            main([verb, "mine.tacmm"])
        except SystemExit as status:
            return status.code, screen.getvalue()


def with_present_output(page):
    scenario, earlier, latest, failure = "", "", None, None

    def refreshed(block):
        nonlocal scenario, earlier, latest, failure
        kind, *mode = block["kind"].split() or [""]
        if kind == "output":
            assert latest is not None, "an output block needs a scenario before it"
            shown, latest, failure = latest, None, None
            return f"```output\n{shown}```"
        if kind == "tacmm":
            assert not failure, failure
            scenario, before = (scenario + block["body"], earlier) if mode == ["continued"] else (block["body"], "")
            status, screen = printed("check" if mode == ["check"] else "run", scenario)
            latest, earlier = screen.removeprefix(before).strip("\n") + "\n", screen * (mode != ["check"])
            failure = status and screen
        return block.group()

    with tempfile.TemporaryDirectory() as folder, chdir(copy_of_leak(folder)):
        text = BLOCK.sub(refreshed, page.read_text("utf-8"))
    assert not failure, failure
    return GENERATED.sub(lambda table: table[1] + builtins_table(table["role"]) + table[3], text)


def builtins_table(role):
    def setting(each):
        return each.summary + (f" ({', '.join(f'`{choice}`' for choice in each.choices)})" if each.choices else "")

    if role == "ring options":
        rows = [(each.name + (f" = {each.default}" if each.default else ""), setting(each)) for each in RING_OPTIONS]
    else:
        rows = [
            (each.signature, " ".join([each.summary, *(f"`{one.name}`: {setting(one)}." for one in each.settings)]))
            for each in BUILTINS.values()
            if each.role == role
        ]
    return "| written | meaning |\n| --- | --- |\n" + "".join(f"| `{name}` | {meaning} |\n" for name, meaning in rows)


if __name__ == "__main__":
    import sys

    for each in map(Path, sys.argv[1:]) if sys.argv[1:] else PAGES:
        each.write_text(with_present_output(each.absolute()), "utf-8")
