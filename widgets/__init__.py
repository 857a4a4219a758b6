"""Explorers: figures with sliders that work in JupyterLab and in the static book."""

from srgm_explore.figures import (
    Panel,
    band,
    bars,
    hline,
    line,
    marker,
    observed,
    paths,
    points,
    steps,
    vline,
)

from .exercises import check, solved
from .explorer import Explorer, Slider, View
from .fits import explore_cutoff, explore_fit
from .game import ShipIt
from .notebook import setup
from .tables import FilterTable
from .workbench import Workbench

__all__ = [
    "Explorer",
    "FilterTable",
    "Panel",
    "ShipIt",
    "Slider",
    "View",
    "Workbench",
    "band",
    "bars",
    "check",
    "explore_cutoff",
    "explore_fit",
    "hline",
    "line",
    "marker",
    "observed",
    "paths",
    "points",
    "setup",
    "solved",
    "steps",
    "vline",
]
