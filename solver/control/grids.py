"""Choosing the sweep's grid: fine enough to be stable, then fine enough to be accurate."""

from dataclasses import dataclass

import numpy as np

from solver.arrays import Array
from solver.control.descent import Descent
from solver.control.passes import SAFE_LOAD, Passes, few_people
from solver.control.problem import Problem
from solver.control.steps import Scheme, forward_step, hamiltonian_derivatives
from solver.simulation.calls import BoundCall
from solver.simulation.results import Plan

MOST_INTERVALS = 20_000
_AIMED_LOAD = 0.75
_SHORTEST_SHARE = 1e-11
# An implicit step costs about five explicit ones, and its size grows with the cube of the compartments.
_EXPLICIT_STEPS_AN_INTERVAL = 12
_MOST_IMPLICIT_COMPARTMENTS = 40


class GridError(Exception):
    """No grid within the limits can follow the plan."""


def stable_passes(problem: Problem, times: Array, plan: Plan, scheme: Scheme = "explicit") -> Passes:
    """Passes on `times`, subdivided where the plan needs it, and implicit if the model is stiff."""
    if len(times) > MOST_INTERVALS:
        raise GridError
    passes = Passes(problem, times, scheme)
    if np.isfinite(passes.forward(plan.at(times))[0]) and passes.load <= SAFE_LOAD:
        return passes
    if scheme == "explicit" and len(problem.start) <= _MOST_IMPLICIT_COMPARTMENTS:
        even = problem.grid(20)
        try:
            most = len(times) + _EXPLICIT_STEPS_AN_INTERVAL * max(len(even), int(problem.scenario.years))
            return Passes(problem, _march(problem, times, plan, scheme, most), scheme)
        except GridError:
            scheme = "implicit"
    return Passes(problem, _march(problem, times, plan, scheme, MOST_INTERVALS), scheme)


def _march(problem: Problem, times: Array, plan: Plan, scheme: Scheme, most: int) -> Array:
    """Step through, halving what is too long. A whole pass says nothing past its first bad step."""
    x, span, first, last = problem.start.copy(), np.zeros(2), problem.lower.copy(), problem.lower.copy()
    few = np.array([few_people(problem)])
    step = BoundCall(problem.equations.compiled(forward_step, scheme), x, span, first, last, problem.constants, few)
    after, results = (output[0] for output in step.outputs)
    pending = list(zip(times.tolist(), plan.at(times), strict=True))[::-1]
    now, first[:] = pending.pop()
    nodes = [now]
    while pending:
        end, last[:] = pending[-1]
        span[:] = now, end - now
        step()
        burden, cost, load = results.tolist()
        if load <= _AIMED_LOAD and abs(burden + cost) < np.inf:
            x[:], first[:], now = after, last, end
            nodes.append(pending.pop()[0])
        elif len(nodes) + len(pending) > most or end - now < _SHORTEST_SHARE * times[-1]:
            raise GridError
        else:
            pending.append(((now + end) / 2, (first + last) / 2))
    return np.array(nodes)


@dataclass(frozen=True, eq=False)
class GridErrors:
    """By interval, in units of the objective: the integrator's error, and what finer controls could gain."""

    integration: Array
    control: Array
    final: float = 0.0

    def by_interval(self, trust: float) -> Array:
        errors = self.integration + trust * self.control
        errors[-1] += self.final
        return errors


def estimate_errors(descent: Descent) -> GridErrors:
    """From one sweep on a grid twice as fine."""
    coarse = descent.passes
    times = subdivided(coarse.times, np.full(len(coarse.lengths), 2))
    fine = Descent(Passes(coarse.problem, times, coarse.scheme), descent.plan.at(times), descent.pricing)
    if not np.isfinite(fine.merit + fine.gap):
        unknown = np.full(len(coarse.lengths), descent.scale)
        return GridErrors(unknown, unknown)
    # The adjoints price the drift of the states; its growth over an interval is the error made there.
    drift = ((coarse.states - fine.passes.states[::2]) * fine.passes.adjoints[::2]).sum(axis=1)
    totals = coarse.totals - fine.passes.totals[::2] - fine.passes.totals[1::2]
    integration = np.diff(drift) + totals @ (coarse.problem.burden_weight, descent.price)
    gains = fine.gains.sum(axis=1)
    # A zigzag between nodes costs a third of what `gains` assumes, so it gains three times as much.
    control = 3 * (gains[1::2] + (gains[:-1:2] + gains[2::2]) / 2)
    return GridErrors(np.abs(integration), control, _final_gain(descent))


def _final_gain(descent: Descent) -> float:
    """Effort stops paying just before the horizon, at times so abruptly that even the finer grid misses it."""
    passes, problem = descent.passes, descent.passes.problem
    prices = np.array([problem.burden_weight, descent.price])
    end = passes.times[-1:], passes.states[-1], descent.levels[-1].copy(), problem.constants, passes.adjoints[-1]
    derivatives = BoundCall(problem.equations.compiled(hamiltonian_derivatives), *end, prices)()
    slope, curvature = (np.nan_to_num(part[0], posinf=0, neginf=0) for part in derivatives)
    _, gains = problem.lowest_point(descent.levels[-1], slope, np.maximum(curvature, 0))
    return float(gains.sum() * passes.lengths[-1] / 3)


def refined(times: Array, errors: Array, tolerance: float) -> Array:
    """Split each interval that has more than its share of the tolerance."""
    excess = 2 * errors * len(errors) / tolerance
    return subdivided(times, np.ceil(excess ** (1 / 4)).clip(1, 4))


def subdivided(times: Array, pieces: Array) -> Array:
    ends = np.append(0, np.cumsum(pieces))
    return np.interp(np.arange(ends[-1] + 1), ends, times)
