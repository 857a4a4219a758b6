"""Whether the data scatter about a fit as much as its model says that they should."""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc

from ..estimation.result import Fit, quiet, require_fit
from ..failures import FailureTimes

# Pearson's statistic is near chi-square when each cell expects about this many failures.
_LEAST_EXPECTED = 5


@dataclass(frozen=True)
class ChiSquare:
    """Pearson's statistic, its degrees of freedom, its p-value, and the first over the second.

    `warning` is empty unless the data are over-dispersed. With too few failures for any degrees
    of freedom, `p_value` and `dispersion` are NaN, and `warning` says so.
    """

    statistic: float
    freedom: int
    p_value: float
    dispersion: float
    overdispersed: bool
    warning: str


@quiet
def chi_square(fit: Fit) -> ChiSquare:
    """Pearson's test of fit, with neighbouring periods pooled until each expects five failures.

    Failure times are counted in cells of equal expected size, on the model's own clock. The data
    are called over-dispersed when the dispersion is above 1.5 and the p-value below 0.01.

    >>> from srgm_explore import fit, load_dataset
    >>> chi_square(fit(load_dataset("goel_ds1"), "goel_okumoto")).overdispersed
    True
    """
    require_forecasts(fit)
    data, expected = fit.data, np.ravel(fit._model.step_means(fit._point, fit.data))
    if isinstance(data, FailureTimes):
        clock = np.cumsum(expected)
        cells = int(max(1, min(data.n_failures / _LEAST_EXPECTED, 2 * data.n_failures**0.4)))
        found = np.histogram(clock, cells, (0, clock[-1]))[0]
        means = np.full(cells, clock[-1] / cells)
    else:
        firsts = _pool(expected)
        found, means = np.add.reduceat(data.counts, firsts), np.add.reduceat(expected, firsts)
    statistic = float(np.sum((found - means) ** 2 / means))
    freedom = len(means) - len(fit._free)
    if freedom < 1:
        warning = "There are too few failures or periods to test the fit."
        return ChiSquare(statistic, 0, np.nan, np.nan, False, warning)
    p_value, dispersion = float(chdtrc(freedom, statistic)), statistic / freedom
    over = dispersion > 1.5 and p_value < 0.01
    warning = (
        f"Over-dispersion: the failures vary {dispersion:.1f} times as much as the model allows. "
        "Either they come in bursts or the curve has the wrong shape. Parameter intervals are too "
        f"narrow by a factor of about {np.sqrt(dispersion):.1f}, and AIC gaps are overstated."
    )
    return ChiSquare(statistic, freedom, p_value, dispersion, over, warning if over else "")


def _pool(expected: np.ndarray) -> list[int]:
    """The first period of each cell. What is left over at the end joins the last cell."""
    firsts, held = [0], 0.0
    for i, mean in enumerate(expected.tolist(), 1):
        held += mean
        if held >= _LEAST_EXPECTED:
            firsts.append(i)
            held = 0.0
    return firsts[:-1] or [0]


def require_forecasts(fit: Fit) -> None:
    """Raise unless the fit gives a distribution to each count or wait."""
    require_fit(fit)
    if not fit._model.comparable:
        raise ValueError(
            f"{fit.model} does not model each count or wait as it was recorded, so it cannot be "
            "scored in this way."
        )
    if not np.isfinite(fit.loglik):
        raise ValueError(f"This fit has no curve. {fit.message}")
