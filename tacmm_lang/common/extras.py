"""Parts of tacmm that need a package which is not always installed."""

from importlib.util import find_spec

from tacmm_lang.diagnostics import TacmmError, error


def require_extra(module: str, extra: str, purpose: str) -> None:
    if find_spec(module) is None:
        message = f"{purpose} needs the package `{module}`, which is not installed."
        hint = f'Install tacmm again with the extra `{extra}`. In its source folder: `pip install ".[{extra}]"`.'
        raise TacmmError(error("missing-extra", message, hint))
