"""The output statements. Each has a folder: `__init__.py` declares and checks it, and `run.py` computes and shows it.

Importing this loads no numerics, so that validation, help and completion start quickly.
"""

from collections.abc import Mapping

from tacmm_lang.statements import compare, describe, expect, explain, rank, screen, sweep, trace
from tacmm_lang.statements.base import Statement

_ALL: tuple[type[Statement], ...] = (
    rank.Rank,
    explain.Explain,
    compare.Compare,
    describe.Describe,
    sweep.Sweep,
    expect.Expect,
    trace.Trace,
    screen.Screen,
)

STATEMENTS: Mapping[str, type[Statement]] = {statement.word: statement for statement in _ALL}
