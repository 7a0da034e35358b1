"""Where the grammar and the examples are: inside an installed package, or beside it in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).parents[1]
_ROOT = _PACKAGE / "_shipped" if (_PACKAGE / "_shipped").is_dir() else _PACKAGE.parent

GRAMMAR = _ROOT / "grammar" / "tacmm.lark"
EXAMPLES = _ROOT / "examples"
