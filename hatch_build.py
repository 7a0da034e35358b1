"""Leaves numba out of an install on musl, as in an Alpine container: it has no wheel there, and no marker can tell."""

import sysconfig
from typing import Any

from hatchling.metadata.plugin.interface import MetadataHookInterface


class WithoutNumbaOnMusl(MetadataHookInterface):
    def update(self, metadata: dict[str, Any]) -> None:
        if "musl" in (sysconfig.get_config_var("HOST_GNU_TYPE") or ""):
            metadata["dependencies"] = [each for each in metadata["dependencies"] if not each.startswith("numba")]
