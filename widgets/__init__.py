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
    "explore_cutoff",
    "explore_fit",
    "hline",
    "line",
    "marker",
    "observed",
    "paths",
    "points",
    "setup",
    "steps",
    "vline",
]
