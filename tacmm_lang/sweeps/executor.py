"""The executor's old address."""

from tacmm_lang.workers.executor import Executor

__all__ = ["Executor"]
