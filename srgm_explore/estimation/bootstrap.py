"""The parametric bootstrap: simulate from a fit, and fit again."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from ..errors import DataError, NoIntervalError
from ..failures import FailureData
from .routes import decide
from .simulation import draw
from .verdict import Verdict

if TYPE_CHECKING:
    from .result import Fit


def refits(
    fit: Fit,
    samples: int,
    rng: np.random.Generator,
    source: Callable[[], FailureData] | None = None,
) -> list[Verdict]:
    """Fits to `samples` simulated histories, those with no estimate included.

    A history that cannot be fitted at all is drawn again, since the real one could be.
    """
    model, verdicts, reason = fit._model, [], "There are too few failures."
    for _ in range(20 * samples):
        history = source() if source else draw(model, fit._point, fit.data, rng)
        try:
            model.check(history, fit.method)
        except DataError as error:
            reason = f"One was refused because {error}"
            continue
        if history.n_failures:
            verdict = decide(model, history, fit._method, fit.fixed)
            if not np.isnan(list(verdict.point.values())).any():
                verdicts.append(verdict)
        if len(verdicts) == samples:
            return verdicts
    raise NoIntervalError(f"Almost no simulated history can be refitted. {reason}")


def percentiles(values: np.ndarray, level: float) -> tuple[float, float]:
    """The middle `level` of the values. One that the data left open (NaN) widens both ends."""
    low, high = (np.where(np.isnan(values), end, values) for end in (-np.inf, np.inf))
    return (
        float(np.quantile(low, (1 - level) / 2, method="lower")),
        float(np.quantile(high, (1 + level) / 2, method="higher")),
    )
