"""The former home of `values.dates`."""

import importlib

are_dates = importlib.import_module("tacmm_lang.values.dates").are_dates
NO_DATE = importlib.import_module("tacmm_lang.values.missing").NO_DATE
