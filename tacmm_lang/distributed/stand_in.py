"""What takes the place of a layer whose edges are on the workers."""

from typing import Any

from tacmm_lang.diagnostics import TacmmError, error

MOST_ROWS_IN_MEMORY = 20_000_000
"""A filter that keeps no more rows than this brings its layer into memory."""

_MILLIONS = MOST_ROWS_IN_MEMORY // 10**6


def way_out(layer: str) -> str:
    """The hint for anything that needs a layer's edges in memory."""
    return (
        f"A filter that keeps at most {_MILLIONS} million rows brings them into memory, where this works: "
        f"`layer part = {layer} where ...`."
    )


class StandIn:
    """Refuses whatever a layer in memory has and a subclass lacks, so that no feature gets a wrong answer from it."""

    subject: str
    """How a message names the layer."""

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name == "subject":
            raise AttributeError(name)
        raise self._refusal()

    def __reduce__(self) -> Any:
        """Another process could not reach the edges."""
        raise self._refusal()

    def _refusal(self) -> TacmmError:
        message = f"This needs all the edges of {self.subject} in memory, and that layer is distributed."
        return TacmmError(error("needs-memory", message, way_out("LAYER")))
