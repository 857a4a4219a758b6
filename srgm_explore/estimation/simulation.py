"""Turn a model's random draws into a failure history."""

import numpy as np

from ..failures import FailureCounts, FailureData, FailureTimes
from ..models.base import Model
from ..models.parameters import Params


def draw(
    model: Model, p: Params, like: FailureData, seed: int | np.random.Generator
) -> FailureData:
    """A history observed in the same way as `like`, with a name that says it is simulated."""
    values = model.simulate(p, like, np.random.default_rng(seed))
    name, unit = f"simulated {model.title}", like.unit
    if isinstance(like, FailureCounts):
        return FailureCounts(
            values, like.end_times, like.effort, name=name, unit=unit, effort_unit=like.effort_unit
        )
    if len(values) == 0:
        return FailureTimes.failure_free(like.end, name=name, unit=unit)
    return FailureTimes(values, like.end, name=name, unit=unit)
