"""When to stop testing, for NHPP fits: by a reliability target, or by least cost.

Times are counted from the start of testing, so an answer below `fit.data.end` is already past.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from . import _checks as checks
from .estimation.result import Fit, quiet
from .models.nhpp import NHPP

__all__ = ["cheapest_time", "expected_cost", "time_for_reliability"]


def _nhpp(fit: Fit) -> NHPP:
    if not isinstance(fit._model, NHPP):
        raise ValueError(f"Release planning needs an NHPP model, and {fit.model} is not one.")
    if fit.status == "no_estimate":
        raise ValueError(f"There is no estimate to plan a release from. {fit.message}")
    return fit._model


@quiet
def time_for_reliability(fit: Fit, target: float, mission: float) -> float:
    """The time from which a run of length `mission` succeeds with chance `target` or better.

    This is Farr (4.417) for any NHPP. It is the last crossing, because an S-shaped model may meet
    the target before its rate peaks. It is inf if the target is never met.
    """
    model = _nhpp(fit)
    allowed = -np.log(checks.probability("target", target))
    mission = checks.number("mission", mission, positive=True)

    def excess(t: Any) -> Any:
        # Beyond 1e8 missions, t + mission keeps too few digits to take a difference.
        far = mission * np.exp(model.log_rate(t, fit._point))
        return np.where(t > 1e8 * mission, far, model.between(t, t + mission, fit._point)) - allowed

    grid = fit.data.end * np.r_[0, np.geomspace(1e-6, 1e15, 4201)]
    failing = np.flatnonzero(excess(grid) > 0)
    if failing.size == 0:
        return 0.0
    if failing[-1] == len(grid) - 1:
        return np.inf
    low, high = grid[failing[-1] : failing[-1] + 2]
    return float(brentq(lambda t: float(excess(np.float64(t))), low, high, xtol=1e-14 * high))


def expected_cost(
    fit: Fit, t: ArrayLike, *, test_fix: float, field_fix: float, per_time: float, life: float
) -> Any:
    """The expected cost of releasing at time `t`, Farr (4.418).

    A fault costs `test_fix` if it is found before the release and `field_fix` if it is found
    after, up to the end of the software's `life`. Testing costs `per_time`.
    """
    _nhpp(fit)
    for name, value in {"test_fix": test_fix, "field_fix": field_fix, "per_time": per_time}.items():
        checks.number(name, value)
    life = checks.number("life", life, positive=True)
    times = checks.instants("t", t)
    checks.refuse("t", times.ravel(), times.ravel() > life, "a release cannot come after life ends")
    found = fit.mean(times)
    return test_fix * found + field_fix * (fit.mean(life) - found) + per_time * times


def cheapest_time(
    fit: Fit, *, test_fix: float, field_fix: float, per_time: float, life: float
) -> float:
    """The release time with the least `expected_cost`: Farr (4.422) to (4.425), for any NHPP."""
    costs = {"test_fix": test_fix, "field_fix": field_fix, "per_time": per_time, "life": life}
    expected_cost(fit, 0, **costs)

    def slope(t: Any) -> Any:
        return per_time - (field_fix - test_fix) * fit.intensity(t)

    grid = life * np.geomspace(1e-12, 1, 2401)
    rising = slope(grid) > 0
    dips = np.flatnonzero(~rising[:-1] & rising[1:])
    minima = [brentq(slope, grid[i], grid[i + 1], xtol=1e-14 * grid[i]) for i in dips]
    candidates = np.array([0, *minima, life])
    return float(candidates[np.argmin(expected_cost(fit, candidates, **costs))])
