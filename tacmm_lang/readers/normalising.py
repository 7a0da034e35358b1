"""The former home of `require_filled`."""

from tacmm_lang.readers.listing import require_filled

__all__ = ["require_filled"]
