"""A scenario's rates of change, as the one function that every integrator and optimiser uses."""

import math

import casadi as ca
import numpy as np

from solver.arrays import Array
from solver.models.equations import Equations
from solver.models.model import COUNTS
from solver.scenarios.scenario import Scenario

TALLIES = ("active_years", *COUNTS)


def constants(scenario: Scenario) -> Array:
    """Everything but the state and the controls that `dynamics` needs."""
    weights = [scenario.control(name).weight for name in scenario.model.controls]
    return np.array([*scenario.parameter_values().values(), *weights, math.log1p(scenario.discount), scenario.elapsed])


def dynamics(equations: Equations) -> ca.Function:
    """(time, x, u, constants) → change of x; discounted burden and cost; `TALLIES`; the discount factor.

    All are a year, and `time` is years since the scenario's start.
    """
    time, rate, elapsed = ca.SX.sym("time"), ca.SX.sym("rate"), ca.SX.sym("elapsed")
    weights = ca.SX.sym("weights", equations.u.numel())
    cost = ca.dot(weights, equations.u**2) / 2 + ca.sum1(equations.costs)
    expressions = [equations.rhs, ca.vertcat(equations.burden, cost), ca.vertcat(equations.active, equations.counts)]
    change, running, tallies = ca.substitute(expressions, [equations.t], [time + elapsed])
    discount = ca.exp(-rate * time)
    inputs = [time, equations.x, equations.u, ca.vertcat(equations.p, weights, rate, elapsed)]
    outputs = [change, discount * running, tallies, discount]
    return ca.Function("dynamics", inputs, [ca.densify(output) for output in outputs], {"cse": True})


def symbols(function: ca.Function) -> list[ca.SX]:
    """A fresh symbol for each input of a function."""
    return [ca.SX.sym(function.name_in(index), function.sparsity_in(index)) for index in range(function.n_in())]


def augmented(equations: Equations) -> ca.Function:
    """(time, x, [levels, slopes, start] of a plan's straight piece, constants) → the change of x and of the totals.

    The totals are the burden, the cost, and each of `TALLIES` first plain and then discounted.
    """
    rates = equations.compiled(dynamics)
    time, x, first, values = symbols(rates)
    slope, start = ca.SX.sym("slope", first.numel()), ca.SX.sym("start")
    change, running, tallies, discount = rates(time, x, first + slope * (time - start), values)
    totals = ca.vertcat(running, ca.vec(ca.horzcat(tallies, discount * tallies).T))
    return ca.Function("augmented", [time, x, ca.vertcat(first, slope, start), values], [ca.vertcat(change, totals)])
