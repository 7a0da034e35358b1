"""Evaluates plans again and again, each time on data that is altered in some way.

A *trial* is one such evaluation, and its *alteration* says how the data differs: it is cut to a period, resampled,
shuffled, or has one named value replaced. `per month`, `with resamples`, `surprise` and leave-one-out are all this.
"""

from tacmm_lang.runtime.trials.alteration import Alteration, Replacement
from tacmm_lang.runtime.trials.periods import Period, periods
from tacmm_lang.runtime.trials.redrawing import Resample, resamples
from tacmm_lang.runtime.trials.running import Trial, run_trials

__all__ = ["Alteration", "Period", "Replacement", "Resample", "Trial", "periods", "resamples", "run_trials"]
