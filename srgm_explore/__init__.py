"""Software reliability growth models: the library behind the book SRGM Explore."""

import importlib
from types import ModuleType

from .assessment.comparison import compare
from .datasets import list_datasets, load_dataset
from .errors import DataError, NoIntervalError
from .estimation import fit, simulate
from .estimation.result import Fit
from .failures import FailureCounts, FailureTimes
from .models import list_models
from .reading import read_failures
from .reporting import Report, report

__all__ = [
    "DataError",
    "FailureCounts",
    "FailureTimes",
    "Fit",
    "NoIntervalError",
    "Report",
    "compare",
    "fit",
    "list_datasets",
    "list_models",
    "load_dataset",
    "read_failures",
    "report",
    "simulate",
]

# The other public modules. Each is loaded when it is first used, as in `sx.release.plan(...)`.
_MODULES = [
    "acceptance",
    "assessment",
    "bayes",
    "classical",
    "criteria",
    "data_domain",
    "debugging",
    "duane",
    "error_types",
    "goodness",
    "hgdm",
    "markov",
    "musa",
    "phases",
    "quick",
    "release",
    "reproduce",
    "schneidewind",
    "sde",
    "seeding",
    "severity",
    "stopping",
    "studies",
    "widgets",
]


def __getattr__(name: str) -> ModuleType:
    if name in _MODULES:
        return importlib.import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
