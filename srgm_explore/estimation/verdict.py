"""Find the optimum, and decide whether it is an estimate.

An optimiser that stops has not shown that a maximum exists. So each end of each parameter's range
is tried as well, with the other parameters refitted. If an end is as good as the best point, the
optimum is there: on a usable edge if the end is closed, and nowhere if it is open.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

import numpy as np

from ..failures import FailureData
from ..models.base import NO_GROWTH, TOTAL, Model, is_spread
from ..models.criteria import Criterion, Formula, Likelihood, Method
from ..models.parameters import Parameter, Params
from ..models.shapes import DetectionTime, StandIn, WorkingForm
from .search import Search, Solution, tolerance
from .shortcut import is_faithful, short_forms, useful
from .survey import survey

Status: TypeAlias = Literal["ok", "boundary", "no_estimate"]

_Ends: TypeAlias = dict[tuple[Parameter, int], Solution]

_INSIDE = "The optimum lies inside the range of every parameter."
_TOO_LITTLE = (
    "The data hold too little information for this model. Collect more, record them in shorter "
    "periods, fix a parameter, or try a model with fewer parameters."
)


@dataclass(frozen=True)
class Verdict:
    """How a fit ended.

    Curves are evaluated at `point`. With no estimate, that is so far along the runaway that it
    gives the limiting curve, and `limits` holds what to report in place of its runaway values.
    """

    status: Status
    message: str
    point: Params
    limits: dict[str, float] = field(default_factory=dict)


def decide(model: Model, data: FailureData, method: Method, fixed: Mapping[str, float]) -> Verdict:
    """Estimate the parameters that are not fixed."""
    if len(fixed) == len(model.parameters):
        point = Params({p.name: np.float64(fixed[p.name]) for p in model.parameters})
        return Verdict("ok", "Every parameter was fixed, so nothing was estimated.", point)
    if isinstance(method, Formula):
        return _by_formula(model, data, method, fixed)
    if isinstance(method, Likelihood):
        if not fixed and (solved := model.solution(data)):
            return _solved(model, data, solved)
        if shortened := _by_short_sums(model, data, method, fixed):
            return shortened
    return _by_search(model, data, method, fixed)


def _solved(model: Model, data: FailureData, point: Params) -> Verdict:
    edges = [
        (p, side)
        for p in model.parameters
        for side in (0, 1)
        if p.is_closed(side) and point[p.name] == p.axis(point, data).end(side)
    ]
    return _boundary(model, point, edges, []) if edges else Verdict("ok", _INSIDE, point)


def _by_short_sums(
    model: Model, data: FailureData, method: Likelihood, fixed: Mapping[str, float]
) -> Verdict | None:
    """The verdict on a short form of a long history, if the whole likelihood bears it out."""
    for short in useful(model, short_forms(data)):
        verdict = _by_search(model, short, method, fixed)
        if is_faithful(method, verdict.point, short, data):
            return verdict
    return None


def _by_search(
    model: Model, data: FailureData, method: Criterion, fixed: Mapping[str, float]
) -> Verdict:
    if isinstance(model, DetectionTime) and not fixed:
        return _in_working_form(model, data, method)
    search = Search(model, data, method, fixed)
    proof = model.runaway(data) if isinstance(method, Likelihood) and not fixed else None
    if proof is not None:
        parameter = next(p for p in search.free if p.name == proof.parameter)
        edge = search.pin(parameter.name, parameter.box[proof.side]).solve()
        return _no_estimate(
            search, [_follow(search, parameter, proof.side, edge)], [], proof.reason
        )
    if surveyed := _by_survey(search):
        return surveyed
    best = search.solve(search.encode(start) for start in model.starts(data))
    if not np.isfinite(best.cost):
        return _impossible(search)
    if tangle := model.confounded(data, method, fixed):
        names, reason = tangle
        limits = _inspect(search, best).limits | dict.fromkeys(names, np.nan)
        return Verdict("no_estimate", reason, best.params, limits)
    return _inspect(search, best)


def _by_survey(search: Search) -> Verdict | None:
    """The verdict from the quick search, where the model allows one and its answer is clear."""
    model, data, free = search.model, search.data, search.free
    # With the scale held, the optima are too narrow for a coarse grid in two coordinates.
    small = len(free) == 1 or (len(free) == 2 and search.pivot is not None)
    if not (
        model.smooth and small and isinstance(search.criterion, Likelihood) and is_spread(data)
    ):
        return None
    # An open end needs no test where the likelihood is known to vanish.
    confined = model.confined
    tested = [(p, side) for p in free for side in (0, 1) if p.is_closed(side) or not confined]
    found = survey(search, [(free.index(p), side) for p, side in tested])
    if found is None:
        return None
    best, strict, there = found
    ends = dict(zip(tested, there, strict=True))
    floor = best.cost + _tolerance(search, best)
    ties = [(p, side) for (p, side), end in ends.items() if end.cost <= floor]
    stranded = confined and any(abs(best.coordinates[p.name]) == p.reach for p in free)
    # With one coordinate, an end is a single point, so a runaway is as clear as a peak.
    if len(free) == 1:
        clear = strict or bool(ties)
    else:
        clear = strict and not stranded and all(p.is_closed(side) for p, side in ties)
    return _inspect(search, best, ends) if clear else None


def _in_working_form(model: DetectionTime, data: FailureData, method: Criterion) -> Verdict:
    """Fit where the model's limits are closed edges, and read an edge as a runaway."""
    form = WorkingForm(model, data.end)
    criterion = next(m for m in form.methods().values() if m.title == method.title)
    assert not isinstance(criterion, Formula)
    found = _by_search(form, data, criterion, {})
    point, limits, reason = model.read(form, found.point)
    if found.status == "no_estimate" or not (model.has_shape(data) and np.isfinite(found.point.a)):
        unknown = dict.fromkeys([*point, TOTAL], np.nan)
        message = (
            "The failures fall at too few different times to settle the curve's shape, so there "
            f"is no estimate. {_TOO_LITTLE}"
        )
        if data.kind == "times" and isinstance(method, Likelihood):
            message += " A narrower peak always fits better, so the likelihood has no limit."
        return Verdict("no_estimate", message, StandIn(point, form, found.point), unknown)
    if not reason:
        return Verdict("ok", _INSIDE, point)
    if moves := _moves(limits):
        reason = f"{method.trend} as {moves}, so there is no estimate. {reason}"
    return Verdict("no_estimate", reason, point, limits)


def _tolerance(search: Search, best: Solution) -> float:
    return tolerance(best.cost, search.data)


def _inspect(search: Search, best: Solution, ends: _Ends | None = None) -> Verdict:
    ends = _ends(search, best) if ends is None else ends
    # An end may lead to a better optimum than any start did.
    for _ in range(3):
        leader = min(ends.values(), key=lambda end: end.cost, default=best)
        if leader.cost >= best.cost - 1e-6:
            break
        best = search.solve([leader.coordinates], restarts=0)
        ends = _ends(search, best)
    floor = best.cost + _tolerance(search, best)
    ties = [end for end, there in ends.items() if there.cost <= floor]

    # Closed ends come first, because there other parameters may cease to matter.
    edges: list[tuple[Parameter, int]] = []
    inner, optimum = search, best
    for parameter, side in ties:
        if parameter.is_closed(side) and parameter.name not in inner.pinned:
            narrower = inner.pin(parameter.name, parameter.box[side])
            there = narrower.solve([optimum.coordinates, ends[parameter, side].coordinates], 0)
            if there.cost <= floor:
                inner, optimum = narrower, there
                edges.append((parameter, side))
    idle = [p for p in inner.free if edges and _is_idle(inner, optimum, p)]

    runaways = []
    for parameter, side in ties:
        if parameter.is_closed(side) or parameter in idle:
            continue
        if (parameter, 1 - side) in ties and not idle:
            return _undetermined(search, best, parameter, ends)
        narrower = inner.pin(parameter.name, parameter.box[side])
        there = narrower.solve([optimum.coordinates, ends[parameter, side].coordinates], 0)
        if parameter in inner.free and there.cost <= floor:
            runaways.append(_follow(inner, parameter, side, there))
    if runaways:
        return _no_estimate(search, runaways, idle)
    if not optimum.settled:
        unknown = {p.name: np.nan for p in search.model.parameters if p.name not in search.fixed}
        message = f"The search was still creeping along a ridge when it stopped. {_TOO_LITTLE}"
        return Verdict("no_estimate", message, optimum.params, unknown | {TOTAL: np.nan})
    if edges:
        return _boundary(search.model, optimum.params, edges, idle)
    return Verdict("ok", _INSIDE, best.params)


def _ends(search: Search, best: Solution) -> _Ends:
    """The best fit at each end of each free parameter's range."""
    return {
        (parameter, side): search.pin(parameter.name, parameter.box[side]).solve(
            [best.coordinates], restarts=1
        )
        for parameter in search.free
        for side in (0, 1)
    }


def _is_idle(search: Search, optimum: Solution, parameter: Parameter) -> bool:
    """Whether moving this parameter changes neither the criterion nor the fitted scale."""
    for u in (*parameter.start_box, 0.0):
        moved = search.at({**optimum.coordinates, parameter.name: u})
        if abs(moved.cost - optimum.cost) > _tolerance(search, optimum):
            return False
        if search.pivot and _moved(moved.params[search.pivot], optimum.params[search.pivot]):
            return False
    return True


def _moved(before: float, after: float) -> bool:
    return not np.isclose(before, after, rtol=1e-2, atol=0)


def _boundary(
    model: Model, point: Params, edges: list[tuple[Parameter, int]], idle: list[Parameter]
) -> Verdict:
    where = " and ".join(f"{p.name} = {point[p.name]:.6g}" for p, _ in edges)
    sentences = [f"The optimum is on the edge of the allowed range, at {where}."]
    sentences += dict.fromkeys(model.explain_edge(p.name, side) for p, side in edges)
    if idle:
        names = " and ".join(p.name for p in idle)
        sentences.append(f"There, any value of {names} fits equally well, so none is reported.")
    limits = {p.name: np.nan for p in idle}
    return Verdict("boundary", " ".join(filter(None, sentences)), point, limits)


def _quantities(search: Search, solution: Solution) -> dict[str, float]:
    total = search.model.total_faults(solution.params, search.data)
    return {**solution.params, TOTAL: float(total)}


@dataclass(frozen=True)
class _Course:
    """Where one runaway leads, and whether the criterion was still improving at its far end."""

    point: Params
    limits: dict[str, float]
    unbounded: bool


def _follow(search: Search, parameter: Parameter, side: int, edge: Solution) -> _Course:
    # Whatever still moves on the last stretch before the edge is running away too.
    inwards = (1 - 2 * side) * parameter.reach / 10
    inside = search.pin(parameter.name, parameter.box[side] + inwards).solve([edge.coordinates], 1)
    near, far = _quantities(search, inside), _quantities(search, edge)
    limits, stranded = {}, False
    for other in search.model.parameters:
        name, u = other.name, edge.coordinates.get(other.name)
        ends = [way for way in (0, 1) if u == other.box[way] and not other.is_closed(way)]
        if (ends and not other.scaling) or _moved(near[name], far[name]):
            way = ends[0] if ends and not other.scaling else int(far[name] > near[name])
            before, limit = (other.axis(at.params, search.data).end(way) for at in (inside, edge))
            # The end of a range may depend on another parameter, and run away with it.
            if _moved(before, limit):
                limit = np.copysign(np.inf, limit) if abs(limit) > abs(before) else 0.0
            limits[name] = limit
            stranded |= limit == np.inf and far[name] == far[TOTAL]
    if stranded or _moved(near[TOTAL], far[TOTAL]):
        limits[TOTAL] = np.inf if stranded or far[TOTAL] > near[TOTAL] else np.nan
    return _Course(edge.params, limits, inside.cost - edge.cost > 1e-3)


def _no_estimate(
    search: Search, courses: list[_Course], idle: list[Parameter], reason: str = ""
) -> Verdict:
    model = search.model
    # Parameters can run away independently. The course that takes the total with it leads.
    lead, *others = sorted(courses, key=lambda course: TOTAL not in course.limits)
    limits = {name: end for course in [*others, lead] for name, end in course.limits.items()}
    # A value that differs between equally good limits is not determined.
    loose = {p.name for p in idle} | {
        name
        for other in others
        for name in lead.point
        if _moved(lead.point[name], other.point[name])
    }
    loose = (loose - limits.keys()) | (set(model.lost_at(limits)) - search.fixed.keys())
    moves = _moves({name: end for name, end in limits.items() if name not in loose})
    totals = [float(model.total_faults(c.point, search.data)) for c in courses]
    if TOTAL not in limits and _moved(min(totals), max(totals)):
        # These courses are rivals: each is as good as the others, and they are not taken together.
        moves = ", or as ".join(dict.fromkeys(_moves(course.limits) for course in courses))
        loose |= {TOTAL} | {name for name in limits if any(name not in c.limits for c in courses)}
    sentences = [
        f"{search.criterion.trend} as {moves}, so there is no estimate.",
        reason or model.explain_runaway(limits) or _advice(search, lead.point, limits),
    ]
    if lead.unbounded:
        sentences.append("It was still improving where the search ends, and may have no limit.")
    unknown = dict.fromkeys(loose, np.nan)
    return Verdict("no_estimate", " ".join(sentences), lead.point, limits | unknown)


def _advice(search: Search, point: Params, limits: Mapping[str, float]) -> str:
    """Blame a runaway on a lack of growth if the fitted rate does not fall, or else on the data."""
    if limits.get(TOTAL) == np.inf:
        return NO_GROWTH
    model, data = search.model, search.data
    # Some models simulate their intensity, which on a long history is too slow or is refused.
    rate = model.intensity if len(data) < 5000 else model.hazard
    half_way, last = rate(data.end * np.array([0.5, 1]), point, data)
    return NO_GROWTH if last >= 0.99 * half_way > 0 else _TOO_LITTLE


def _moves(limits: Mapping[str, float]) -> str:
    known = {name: end for name, end in limits.items() if name != TOTAL and not np.isnan(end)}
    moves = [f"{name} {_towards(end)}" for name, end in known.items()]
    return " and ".join(filter(None, [", ".join(moves[:-1]), *moves[-1:]]))


def _towards(limit: float) -> str:
    if np.isinf(limit):
        return "grows without limit" if limit > 0 else "falls without limit"
    return f"approaches {limit:.6g}"


def _undetermined(
    search: Search,
    best: Solution,
    parameter: Parameter,
    ends: _Ends,
) -> Verdict:
    at_ends = (search.at(ends[parameter, side].coordinates) for side in (0, 1))
    low, high = (_quantities(search, there) for there in at_ends)
    limits = {name: np.nan for name in low if _moved(low[name], high[name])}
    message = (
        f"The smallest and the largest values of {parameter.name} fit equally well, so there is "
        f"no estimate. {_TOO_LITTLE}"
    )
    return Verdict("no_estimate", message, best.params, limits)


def _impossible(search: Search) -> Verdict:
    message = (
        "The model gives these data no chance at any parameter values, so there is no estimate. "
        "A failure at a moment when the model's rate is zero does this: one at time 0, or one "
        "tied with the failure before. Try another model, or group the failures into counts."
    )
    return _nothing(search.model, search.fixed, message)


def _nothing(model: Model, fixed: Mapping[str, float], message: str) -> Verdict:
    point = Params({p.name: np.float64(fixed.get(p.name, np.nan)) for p in model.parameters})
    return Verdict("no_estimate", message, point)


def _by_formula(
    model: Model, data: FailureData, method: Formula, fixed: Mapping[str, float]
) -> Verdict:
    values = {**method.solve(data, Params(fixed)), **fixed}
    point, edges = Params(fixed), []
    for parameter in model.parameters:
        axis, value = parameter.axis(point, data), np.float64(values[parameter.name])
        if not axis.holds(value):
            gives = "no value" if np.isnan(value) else f"{value:.6g}"
            message = (
                f"The formula gives {gives} for {parameter.name}, which must be "
                f"{axis.describe()}, so there is no estimate. {method.failure}"
            )
            return _nothing(model, fixed, message)
        point[parameter.name] = value
        if parameter.name not in fixed:
            edges += [(parameter, side) for side in (0, 1) if value == axis.end(side)]
    point = Params({p.name: point[p.name] for p in model.parameters})
    if edges:
        return _boundary(model, point, edges, [])
    return Verdict("ok", "The estimates come from a formula, with no search.", point)
