"""A plan's trajectory and outcomes, by an adaptive integrator."""

import math

import numpy as np

from solver.arrays import Array
from solver.scenarios.scenario import Scenario
from solver.simulation.cvodes import cvodes, distinct
from solver.simulation.diagnosis import diagnose, negative_limit
from solver.simulation.dormand_prince import dormand_prince
from solver.simulation.dynamics import TALLIES, augmented, constants
from solver.simulation.landmarks import landmarks
from solver.simulation.results import Outcomes, Plan, Trajectory

# Far below one person, since an epidemic that was nearly wiped out can grow back from what is left.
_SMALLEST_SHARE = 1e-13


def simulate(scenario: Scenario, plan: Plan | None = None) -> tuple[Trajectory, Outcomes]:
    """Run a plan (by default, no intervention). Raises `SimulationError` if people go negative or infinite."""
    if plan is None:
        plan = Plan.constant(scenario.years, np.zeros(len(scenario.model.controls)))
    times = report_times(scenario.years)
    states, totals = integrate(scenario, plan, times)
    burden, cost, *tallies = totals.tolist()
    plain, discounted = (
        dict(zip(TALLIES, half, strict=True)) for half in (tallies[: len(TALLIES)], tallies[len(TALLIES) :])
    )
    outcomes = Outcomes(burden, cost, {"burden": burden, **discounted}[scenario.effect], **plain)
    names = tuple(scenario.model.compartments), tuple(scenario.model.controls)
    # What is below zero here is within the integrator's error.
    return Trajectory(*names, times, np.maximum(states, 0), plan.at(times)), outcomes


def report_times(years: float) -> Array:
    """Round, even times: at least 200, and at least 20 a year."""
    decade = 10 ** max(0, math.floor(math.log10(200 / years)))
    per_year = max(20, next(n * decade for n in (1, 2, 5, 10) if n * decade * years >= 200))
    return np.append(np.arange(math.ceil(years * per_year - 1e-6)) / per_year, years)


def integrate(scenario: Scenario, plan: Plan, times: Array, *, detailed: bool = False) -> tuple[Array, Array]:
    """States at `times` (rising, within the horizon), and the totals at the horizon. See `augmented` for `detailed`."""
    equations = scenario.equations()
    stops = stops_for(scenario, plan, times if detailed else np.empty(0))
    pieces = pieces_at(plan, (stops[:-1] + stops[1:]) / 2)
    start = scenario.initial_vector()
    people = len(start)
    smallest = _SMALLEST_SHARE * max(min(start[start > 0], default=1.0), 1e-3 * start.max())
    if detailed:
        start = np.pad(start, (0, equations.compiled(augmented, True).numel_in(1) - people))
    values, wanted = constants(scenario), np.append(times, stops)
    for method in (dormand_prince, cvodes):
        result = method(equations, detailed, start, values, stops, pieces, wanted, smallest)
        if result is not None and np.all(result[0][:, :people] >= negative_limit(result[0][:, :people])):
            return result[0][: len(times)], result[1]
    raise diagnose(scenario, plan, stops)


def stops_for(scenario: Scenario, plan: Plan, others: Array) -> Array:
    """The times that no step may cross."""
    return distinct(np.concatenate([landmarks(scenario), plan.times[plan.times < scenario.years], others]))


def pieces_at(plan: Plan, times: Array) -> Array:
    """For each time, the straight piece of the plan that holds it: its starting levels, slopes and start."""
    index = plan.times[1:-1].searchsorted(times)
    starts = plan.times[index, None]
    slopes = (plan.levels[index + 1] - plan.levels[index]) / (plan.times[index + 1, None] - starts)
    # Flat pieces in a row are one piece.
    return np.concatenate([plan.levels[index], slopes, starts * slopes.any(axis=1, keepdims=True)], axis=1)
