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
from .notebook import setup

__all__ = [
    "Explorer",
    "Panel",
    "Slider",
    "View",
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
