"""The family of models whose hazard changes at each fix."""

from __future__ import annotations

from abc import abstractmethod
from typing import Any

import numpy as np

from .._checks import Array
from ..failures import FailureTimes
from .base import Model
from .criteria import LeastSquares, Likelihood, Method, accumulated, independent, total
from .parameters import Params

# The smallest span that a history can have.
_NOTHING_YET = FailureTimes.failure_free(5e-324)


class HazardModel(Model):
    """The wait for each failure has its own distribution, set by the history so far.

    Throughout, k failures have been seen, the last of them at time s, and x is the time since.
    """

    family = "hazard"
    takes = ("times",)

    @abstractmethod
    def z(self, x: Any, k: Any, s: Any, p: Params) -> Any:
        """The hazard."""

    @abstractmethod
    def exposure(self, x: Any, k: Any, s: Any, p: Params) -> Any:
        """The integral of the hazard from 0 to x."""

    @abstractmethod
    def wait(self, exposure: Any, k: Any, s: Any, p: Params) -> Any:
        """The x at which this exposure is reached: infinite if it never is."""

    def _exposure_form(self, p: Params, data: FailureTimes) -> tuple[Any, int, Any]:
        n = data.n_failures
        s = np.concatenate([[0.0], data.times])
        x, k = np.diff(s, append=data.end), np.arange(n + 1.0)
        log_rates = total(np.log(self.z(x[:n], k[:n], s[:n], p)))
        return log_rates, n, total(self.exposure(x, k, s, p))

    def loglik(self, p: Params, data: FailureTimes) -> Any:
        log_rates, _, exposure = self._exposure_form(p, data)
        return log_rates - exposure

    def methods(self) -> dict[str, Method]:
        return {"mle": Likelihood(self.loglik, self._exposure_form)}

    def mean(self, t: Any, p: Params, data: FailureTimes) -> Any:
        """The accumulated hazard, averaged over simulated histories. Override it if you can."""
        return HazardModel.further_failures(self, t, p, _NOTHING_YET)

    def intensity(self, t: Any, p: Params, data: FailureTimes) -> Any:
        return HazardModel.later_rate(self, t, p, _NOTHING_YET)

    def step_means(self, p: Params, data: FailureTimes) -> Any:
        waits = data.intervals
        return self.exposure(waits, data.cumulative - 1.0, data.times - waits, p)

    def further_failures(self, t: Array, p: Params, data: FailureTimes) -> Any:
        k, s, spent = self.ensemble(t, p, data)
        return np.mean(spent + self.exposure(t - s, k, s, p), axis=0)

    def later_rate(self, t: Array, p: Params, data: FailureTimes) -> Any:
        k, s, _ = self.ensemble(t, p, data)
        return np.mean(self.z(t - s, k, s, p), axis=0)

    def later_reliability(self, t: Array, x: float, p: Params, data: FailureTimes) -> Any:
        k, s, _ = self.ensemble(t, p, data)
        spent = self.exposure(t + x - s, k, s, p) - self.exposure(t - s, k, s, p)
        return np.mean(np.exp(-spent), axis=0)

    def ensemble(
        self,
        t: Any,
        p: Params,
        past: FailureTimes,
        size: int = 400,
        rng: np.random.Generator | None = None,
    ) -> tuple[Array, Array, Array]:
        """Continue `past` many times. Return k, s and the exposure spent between its end and s,
        with a row for each history and a column for each t.

        Each wait uses the same strata of the exponential distribution in a new order. That and
        the fixed seed make the average good to a few parts in 1,000, and the same on every run.
        With `rng`, the waits are drawn freely, which a prediction interval needs for its tails.
        """
        shuffler = np.random.default_rng(0)
        strata = -np.log1p(-(np.arange(size) + 0.5) / size)
        strata /= strata.mean()
        seen, last = float(past.n_failures), past.end - past.tail
        # The wait that is under way has already outlasted this much exposure.
        begun = (
            self.exposure(np.float64(past.tail), seen, last, p) if past is not _NOTHING_YET else 0.0
        )
        times, spent, stop = [np.full(size, last)], [np.full(size, -begun)], np.max(t, initial=last)
        while (times[-1] <= stop).any():
            if len(times) > 20_000:
                raise OverflowError(f"{self.name} cannot look more than 20,000 failures ahead.")
            draws = rng.exponential(size=size) if rng else shuffler.permutation(strata)
            draws = draws + begun * (len(times) == 1)
            times.append(times[-1] + self.wait(draws, seen + len(times) - 1, times[-1], p))
            spent.append(spent[-1] + draws)
        paths, rows = np.transpose(times), np.arange(size)[:, None]
        k = np.array([np.searchsorted(path, np.ravel(t), side="right") - 1 for path in paths])
        return seen + k, paths[rows, k], np.transpose(spent)[rows, k]

    def hazard(self, t: Any, p: Params, data: FailureTimes) -> Any:
        k = np.searchsorted(data.times, t, side="right")
        s = np.concatenate([[0.0], data.times])[k]
        return self.z(t - s, k, s, p)

    def reliability(self, x: Any, p: Params, data: FailureTimes) -> Any:
        now = data.n_failures, data.end - data.tail, p
        return np.exp(self.exposure(data.tail, *now) - self.exposure(data.tail + x, *now))

    def simulate(self, p: Params, like: FailureTimes, rng: np.random.Generator) -> Array:
        times: list[float] = []
        now = 0.0
        while len(times) < 1_000_000:
            now += float(self.wait(rng.exponential(), np.float64(len(times)), now, p))
            if not now <= like.end:
                return np.array(times)
            times.append(now)
        raise ValueError("These parameters give over a million failures: choose an earlier end.")


class StepHazard(HazardModel):
    """A hazard that is constant between failures, so that every wait is exponential."""

    @abstractmethod
    def rate(self, k: Any, p: Params) -> Any:
        """The hazard after k fixes."""

    def z(self, x: Any, k: Any, s: Any, p: Params) -> Any:
        return self.rate(k, p)

    def exposure(self, x: Any, k: Any, s: Any, p: Params) -> Any:
        return self.rate(k, p) * x

    def wait(self, exposure: Any, k: Any, s: Any, p: Params) -> Any:
        return exposure / self.rate(k, p)

    def _waits(self, p: Params, data: FailureTimes) -> Any:
        return 1 / self.rate(np.arange(data.n_failures, dtype=float), p)

    def _variances(self, p: Params, data: FailureTimes) -> Any:
        return self._waits(p, data) ** 2

    def methods(self) -> dict[str, Method]:
        return super().methods() | {
            "lsq_intervals": LeastSquares(
                "least squares on times between failures",
                observed=lambda data: data.intervals,
                expected=self._waits,
                power=-1,
                noise=independent(self._variances),
            ),
            "lsq_times": LeastSquares(
                "least squares on failure times",
                observed=lambda data: data.times,
                expected=lambda p, data: np.cumsum(self._waits(p, data), axis=-1),
                power=-1,
                noise=accumulated(self._variances),
            ),
        }
