"""The former home of `fragment`."""

from tacmm_lang.output.report.page import fragment

__all__ = ["fragment"]
