"""Draws the pictures. Names are set as HTML beside the marks, so a long one wraps and is never cut off."""

from tacmm_lang.output.report.pictures.chains import chain_flow, chain_times
from tacmm_lang.output.report.pictures.strips import known_ranks, ranges, ranks_over_periods

__all__ = ["chain_flow", "chain_times", "known_ranks", "ranges", "ranks_over_periods"]
