"""A plan's trajectory and outcomes, by an adaptive integrator (CVODES)."""

import math

import casadi as ca
import numpy as np

from solver.arrays import Array
from solver.models.equations import Equations, equations_of
from solver.scenarios.scenario import Scenario
from solver.simulation.calls import BoundCall
from solver.simulation.diagnosis import diagnose, negative_limit
from solver.simulation.dynamics import TALLIES, constants, dynamics, symbols
from solver.simulation.landmarks import landmarks
from solver.simulation.results import Outcomes, Plan, Trajectory

_TOLERANCE = 1e-9
# Far below one person, since an epidemic that was nearly wiped out can grow back from what is left.
_SMALLEST_SHARE = 1e-13
_OPTIONS = {"quad_err_con": True, "disable_internal_warnings": True, "show_eval_warnings": False}
# Adams is twice as fast, and runs out of steps quickly if the model is stiff.
_ADAMS = {"linear_multistep_method": "adams", "nonlinear_solver_iteration": "functional", "max_num_steps": 150}
_BDF = {"max_num_steps": 20_000}


def simulate(scenario: Scenario, plan: Plan | None = None) -> tuple[Trajectory, Outcomes]:
    """Run a plan (by default, no intervention). Raises `SimulationError` if people go negative or infinite."""
    if plan is None:
        plan = Plan.constant(scenario.years, np.zeros(len(scenario.model.controls)))
    times = report_times(scenario.years)
    states, totals = integrate(scenario, plan, times)
    burden, cost, *tallies = totals.tolist()
    plain, discounted = (dict(zip(TALLIES, half, strict=True)) for half in (tallies[::2], tallies[1::2]))
    outcomes = Outcomes(burden, cost, {"burden": burden, **discounted}[scenario.effect], **plain)
    names = tuple(scenario.model.compartments), tuple(scenario.model.controls)
    # What is below zero here is within the integrator's error.
    return Trajectory(*names, times, np.maximum(states, 0), plan.at(times)), outcomes


def report_times(years: float) -> Array:
    """Round, even times: at least 200, and at least 20 a year."""
    decade = 10 ** max(0, math.floor(math.log10(200 / years)))
    per_year = max(20, next(n * decade for n in (1, 2, 5, 10) if n * decade * years >= 200))
    return np.append(np.arange(math.ceil(years * per_year - 1e-6)) / per_year, years)


def integrate(scenario: Scenario, plan: Plan, times: Array) -> tuple[Array, Array]:
    """States at `times` (rising, within the horizon), and the totals at the horizon."""
    equations = equations_of(scenario.model)
    stops = _distinct(np.concatenate([landmarks(scenario), plan.times[plan.times < scenario.years]]))
    outputs = _distinct(np.concatenate([stops, times]))
    middles = (outputs[:-1] + outputs[1:]) / 2
    # CVODES restarts wherever this input changes: at each corner of the plan and at each landmark.
    pieces = _pieces(plan, middles)
    stretch = np.searchsorted(stops, middles) if equations.depends_on_time else np.zeros(len(middles))
    inputs = np.column_stack([pieces, stretch])
    start = scenario.initial_vector()
    smallest = _SMALLEST_SHARE * min(start[start > 0], default=1.0)
    options = {**_OPTIONS, "reltol": _TOLERANCE, "abstol": max(smallest, 1e-3 * _SMALLEST_SHARE * start.max())}
    # The last try is for formulas such as I^0.9, which the slightest undershoot of zero makes undefined.
    lenient = {**_BDF, "abstol": 10 * _SMALLEST_SHARE * max(start.max(), 1.0)}
    for method in (_ADAMS, _BDF, lenient):
        system = equations.compiled(_system, method is lenient)
        integrator = ca.integrator("run", "cvodes", system, 0, outputs[1:], options | method)
        given = {"x0": start, "p": constants(scenario), "u": inputs}
        call = BoundCall(integrator, *(given.get(name, np.zeros(0)) for name in integrator.name_in()))
        try:
            results = dict(zip(integrator.name_out(), call(), strict=True))
        except RuntimeError:
            continue
        states, totals = np.vstack([start, results["xf"]]), results["qf"][-1]
        if np.isfinite(totals).all() and np.isfinite(states).all() and np.all(states >= negative_limit(states)):
            return states[np.searchsorted(outputs, times - 1e-10 * scenario.years)], totals
    raise diagnose(scenario, plan, stops)


def _distinct(times: Array) -> Array:
    """Sorted, and without the near twins that rounding makes, between which CVODES cannot step."""
    times = np.sort(times)
    return times[np.append(np.diff(times) > 1e-10 * times[-1], True)]


def _pieces(plan: Plan, times: Array) -> Array:
    """For each time, the straight piece of the plan that holds it: its starting levels, slopes and start."""
    index = np.clip(np.searchsorted(plan.times, times) - 1, 0, len(plan.times) - 2)
    starts = plan.times[index, None]
    slopes = (plan.levels[index + 1] - plan.levels[index]) / (plan.times[index + 1, None] - starts)
    # Flat pieces in a row are one piece.
    return np.hstack([plan.levels[index], slopes, starts * slopes.any(axis=1, keepdims=True)])


def _system(equations: Equations, clamped: bool) -> ca.Function:
    rates = equations.compiled(dynamics)
    time, x, first, values = symbols(rates)
    slope, start, stretch = ca.SX.sym("slope", first.numel()), ca.SX.sym("start"), ca.SX.sym("stretch")
    people = ca.fmax(x, 1e-200) if clamped else x
    change, running, tallies, discount = rates(time, people, first + slope * (time - start), values)
    totals = ca.vertcat(running, ca.vec(ca.horzcat(tallies, discount * tallies).T))
    parts = {"t": time, "x": x, "p": values, "u": ca.vertcat(first, slope, start, stretch), "ode": change}
    unused = dict.fromkeys(ca.dyn_in() + ca.dyn_out(), ca.SX(0, 1))
    return ca.Function("system", unused | parts | {"quad": totals}, ca.dyn_in(), ca.dyn_out())
