"""Software reliability growth models: the library behind the book SRGM Explore."""

from . import release, stopping
from .datasets import list_datasets, load_dataset
from .errors import DataError, NoIntervalError
from .estimation import fit, simulate
from .estimation.result import Fit
from .failures import FailureCounts, FailureTimes
from .models import list_models

__all__ = [
    "DataError",
    "FailureCounts",
    "FailureTimes",
    "Fit",
    "NoIntervalError",
    "fit",
    "list_datasets",
    "list_models",
    "load_dataset",
    "release",
    "simulate",
    "stopping",
]
