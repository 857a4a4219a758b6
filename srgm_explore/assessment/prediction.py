"""Forecasts of further failures, allowing for chance and for the uncertainty of the fit."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .. import _checks as checks
from .._checks import Array
from ..errors import DataError
from ..estimation.bootstrap import refits
from ..estimation.result import Fit, quiet
from ..failures import FailureCounts, FailureData
from ..models.base import Model
from ..models.hazard import HazardModel
from ..models.nhpp import NHPP
from ..models.parameters import Params
from .scatter import chi_square, require_forecasts

# How many futures are drawn from each bootstrap refit.
_FUTURES = 20


def _spread(fit: Fit) -> float:
    """The factor by which simulated counts must vary more than Poisson ones, to match the data."""
    test = chi_square(fit)
    return test.dispersion if test.overdispersed else 1.0


def _counts(means: Array, spread: float, rng: np.random.Generator) -> Array:
    """Poisson counts, or negative binomial ones with `spread` times the variance."""
    means = np.clip(means, 0, 1e11)
    if spread > 1:
        means = rng.gamma(means / (spread - 1), spread - 1)
    return rng.poisson(means).astype(float)


def plausible(fit: Fit, samples: int, rng: np.random.Generator) -> list[Params]:
    """Parameter values from a parametric bootstrap, each one allowed by the real history.

    Over-dispersed data are simulated as counts with their own spread, if the model takes counts.
    A refit with no estimate gives its limiting curve, since leaving it out would hide the very risk
    that matters.
    """
    require_forecasts(fit)
    model, data, spread = fit._model, fit.data, _spread(fit)
    if spread == 1 or not (isinstance(data, FailureCounts) or isinstance(model, NHPP)):
        return [_allowed(model, v.point, data) for v in refits(fit, samples, rng)]
    like = data if isinstance(data, FailureCounts) else data.to_counts(data.end / 100)
    means = np.diff(fit.mean(like.end_times), prepend=0)

    def bursty() -> FailureData:
        return FailureCounts(_counts(means, spread, rng), like.end_times, like.effort)

    return [_allowed(model, v.point, data) for v in refits(fit, samples, rng, bursty)]


def _allowed(model: Model, point: Params, data: FailureData) -> Params:
    # A simulated test may suggest fewer faults than the real one has already found.
    allowed = Params()
    for parameter in model.parameters:
        axis = parameter.axis(allowed, data)
        allowed[parameter.name] = np.clip(point[parameter.name], axis.end(0), axis.end(1))
    return allowed


def _futures(fit: Fit, t: Array, samples: int, rng: np.random.Generator) -> Array:
    """Simulated numbers of further failures: a row for each future, a column for each time."""
    model, data, spread, rows = fit._model, fit.data, _spread(fit), []
    for point in plausible(fit, samples, rng):
        if isinstance(model, HazardModel) and spread == 1:
            k = model.ensemble(t, point, data, _FUTURES, rng)[0]  # type: ignore[arg-type]
            rows.append(k - data.n_failures)
        else:
            means = np.ravel(model.further_failures(t, point, data))
            rows.append(_counts(np.tile(means, (_FUTURES, 1)), spread, rng))
    return np.vstack(rows)


@quiet
def mixture(
    fits: Sequence[Fit],
    weights: ArrayLike,
    ahead: ArrayLike,
    level: float,
    samples: int,
    seed: int | np.random.Generator,
) -> pd.DataFrame:
    """The table of `predict`, for a weighted mixture of fits to one history."""
    level = checks.probability("level", level)
    spans = checks.instants("ahead", ahead).ravel()
    if spans.size == 0:
        raise DataError("ahead is empty: give at least one length of time.")
    samples = checks.whole_number("samples", samples, least=20)
    rng, t = np.random.default_rng(seed), fits[0].data.end + spans
    expected, futures = np.zeros(len(t)), []
    for fit, weight in zip(fits, np.asarray(weights), strict=True):
        if weight > 0:
            expected += weight * np.ravel(fit._model.further_failures(t, fit._point, fit.data))
        if share := round(weight * samples):
            futures.append(_futures(fit, t, share, rng))
    tails = [(1 - level) / 2, (1 + level) / 2]
    lower, upper = np.quantile(np.vstack(futures), tails, axis=0, method="inverted_cdf")
    columns = {"expected": expected, "lower": lower, "upper": upper}
    return pd.DataFrame(columns, pd.Index(spans, name="ahead"))


def predict(
    fit: Fit,
    ahead: ArrayLike,
    level: float = 0.95,
    samples: int = 200,
    seed: int | np.random.Generator = 0,
) -> pd.DataFrame:
    """The further failures within each time `ahead`: expected, lower and upper.

    The limits are a prediction interval. They come from `samples` bootstrap refits, each continued
    at random, and they widen if `chi_square` finds over-dispersion. They assume that the model is
    right and that testing goes on as before. A fit with no estimate predicts by its limiting curve.

    Two cases are rough. A model of counts that uses up its faults is continued with Poisson
    scatter, which is too wide far ahead. A model that takes only failure times allows for
    over-dispersion in the future but not in its parameters, which is too narrow.
    """
    require_forecasts(fit)
    return mixture([fit], [1.0], ahead, level, samples, seed)
