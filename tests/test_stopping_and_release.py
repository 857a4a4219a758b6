import numpy as np
import pytest
from scipy import optimize

import srgm_explore as sx
from srgm_explore import release, stopping

NTDS = sx.load_dataset("ntds").head(26)
JM = sx.fit(NTDS, "jelinski_moranda")
GO = sx.fit(sx.load_dataset("tandem_release1"), "goel_okumoto")
PRICES = {"test_fix": 1, "field_fix": 20, "per_time": 10, "life": 150}
COSTS = {"test_cost": lambda t: t + t**2 / 100, "field_cost": 800, "mission": 365}


def test_growth_condition_is_farr_4_90():
    for n in range(2, 27):
        x, before = NTDS.intervals[:n], np.arange(n)
        late, even = stopping.growth_condition(NTDS.head(n))
        assert (late > even) == (before @ x / before.sum() > x.mean())


def test_relative_likelihoods_are_farr_4_92_and_4_95():
    curves = stopping.relative_likelihood(JM, [JM.params["N"], 40])
    phi = 26 / np.sum((40 - np.arange(26)) * NTDS.intervals)
    there = sx.fit(NTDS, "jelinski_moranda", fixed={"N": 40, "phi": phi})
    normal = np.exp(-((40 - JM.params["N"]) ** 2) / 2 / JM.covariance().loc["N", "N"])
    assert list(curves.actual) == pytest.approx([1, np.exp(there.loglik - JM.loglik)])
    assert list(curves.normal) == pytest.approx([1, normal], rel=1e-4)


def test_waits_and_costs_agree_with_simulation():
    rng, phi = np.random.default_rng(0), JM.params["phi"]
    whole = sx.fit(NTDS, "jelinski_moranda", fixed={"N": 31, "phi": phi})
    lives = rng.exponential(1 / phi, (200_000, 5))
    assert stopping.time_to_remove(whole, 3) == pytest.approx(np.sort(lives)[:, 2].mean(), 0.01)
    assert stopping.time_to_remove(whole, 6) == np.inf
    assert np.mean(lives < stopping.quiet_test_length(JM, 0.9)) == pytest.approx(0.9, abs=0.002)
    paid = COSTS["test_cost"](np.minimum(lives, 100)) + 800 * ((lives > 100) & (lives < 465))
    assert stopping.extra_test_cost(JM, 100, **COSTS) == pytest.approx(paid.mean(), 0.005)


def test_cheapest_extra_test_minimises_the_cost():
    found = optimize.minimize_scalar(
        lambda t: stopping.extra_test_cost(JM, t, **COSTS), bounds=(0, 600)
    )
    assert stopping.cheapest_extra_test(JM, **COSTS) == pytest.approx(found.x, rel=1e-4)
    assert stopping.cheapest_extra_test(JM, **COSTS | {"field_cost": 100}) == 0
    assert stopping.cheapest_extra_test(JM, **COSTS | {"test_cost": lambda t: t}) == np.inf


def test_release_times_are_farr_4_417_and_4_422_to_4_425():
    a, b = GO.params.values()
    wanted = (np.log(GO.mean(2)) - np.log(-np.log(0.9))) / b
    assert release.time_for_reliability(GO, 0.9, 2) == pytest.approx(wanted)
    assert release.time_for_reliability(GO, 0.5, 1e-3) == 0
    assert release.cheapest_time(GO, **PRICES) == pytest.approx(np.log(a * b * 19 / 10) / b)
    assert release.cheapest_time(GO, **PRICES | {"life": 22}) == 22
    assert release.cheapest_time(GO, **PRICES | {"per_time": 20 * a * b}) == 0


def test_an_s_shaped_model_is_not_released_before_its_peak():
    fit = sx.fit(NTDS, "delayed_s_shaped")
    time = release.time_for_reliability(fit, 0.95, 1)
    assert np.exp(-fit.mean(1)) > 0.95
    assert time > 1 / fit.params["b"]
    assert np.exp(fit.mean(time) - fit.mean(time + 1)) == pytest.approx(0.95)
    for per_time in (0.5, 2.5, 3.3):
        prices = PRICES | {"per_time": per_time, "life": 1000}
        grid = np.linspace(0, 1000, 100_001)
        best = grid[release.expected_cost(fit, grid, **prices).argmin()]
        assert release.cheapest_time(fit, **prices) == pytest.approx(best, abs=0.01)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: stopping.time_to_remove(GO, 1), "needs a fit of jelinski_moranda"),
        (lambda: stopping.growth_condition(GO.data), "needs failure times"),
        (lambda: stopping.quiet_test_length(JM, 90), "power is 90"),
        (lambda: release.time_for_reliability(GO, 1, 1), "target is 1"),
        (lambda: release.expected_cost(GO, 200, **PRICES), "after life ends"),
        (lambda: release.cheapest_time(GO, **PRICES | {"test_fix": -1}), "test_fix is -1"),
        (
            lambda: release.cheapest_time(sx.fit(NTDS.head(20), "goel_okumoto"), **PRICES),
            "no estimate",
        ),
    ],
)
def test_misuse_is_explained(call, message):
    with pytest.raises(ValueError, match=message):
        call()
