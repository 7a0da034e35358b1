"""Keeps libraries from loading parts that the command does not use."""

import importlib.util
import sys

_UNUSED_NUMPY = ("f2py", "testing", "polynomial")


def skip_grammar_checker() -> None:
    """Hides `interegular`, which lark imports wherever it is installed, and needs only to check a new grammar."""
    sys.modules.setdefault("interegular", None)  # type: ignore[arg-type]


def load_numpy_lightly() -> None:
    """Imports numpy, with its unused subpackages set to load on first use. Importing scipy would load them all."""
    if "numpy" in sys.modules:
        return
    import numpy

    for name in _UNUSED_NUMPY:
        spec = None if f"numpy.{name}" in sys.modules else importlib.util.find_spec(f"numpy.{name}")
        if spec and spec.loader:
            spec.loader = importlib.util.LazyLoader(spec.loader)
            module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
            spec.loader.exec_module(module)
            setattr(numpy, name, module)
