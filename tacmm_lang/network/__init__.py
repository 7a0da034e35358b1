"""A multiplex in memory. Nothing here reads files, or knows the language."""

from tacmm_lang.network.attributes import Attribute
from tacmm_lang.network.dataset import Dataset, inline_dataset
from tacmm_lang.network.labels import Labels
from tacmm_lang.network.layer import Layer, summed
from tacmm_lang.network.merging import flatten
from tacmm_lang.network.multiplex import Multiplex, assemble
from tacmm_lang.network.records import Records

__all__ = [
    "Attribute",
    "Dataset",
    "Labels",
    "Layer",
    "Multiplex",
    "Records",
    "assemble",
    "flatten",
    "inline_dataset",
    "summed",
]
