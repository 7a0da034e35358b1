"""The former home of `table_listing`."""

from tacmm_lang.readers.building.tables import table_listing

__all__ = ["table_listing"]
