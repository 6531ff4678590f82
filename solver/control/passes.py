"""The forward and the backward pass over one grid, each a single compiled call."""

import math

import casadi as ca
import numpy as np

from solver.arrays import Array
from solver.control.problem import Problem
from solver.control.steps import Scheme, backward_step, forward_step
from solver.models.equations import Equations
from solver.simulation.calls import BoundCall

# A load above the first asks for a finer grid; above the second, the pass cannot be believed.
SAFE_LOAD = 1.0
_BROKEN_LOAD = 1.38


class Passes:
    """After `forward`: `states` (nodes × compartments), and by interval `totals` (burden, cost) and `loads`."""

    def __init__(self, problem: Problem, times: Array, scheme: Scheme, *, guarded: bool = True) -> None:
        self._most_load = _BROKEN_LOAD if guarded else math.inf
        self.problem, self.times, self.scheme = problem, times, scheme
        self.lengths = np.diff(times)
        count, people = len(self.lengths), len(problem.start)
        # Functions exist for a few sizes only. Steps of no length, which change nothing, fill the rest.
        size = _rounded_up(count)
        spans = np.zeros((size, 2))
        spans[:count, 0], spans[:count, 1] = times[:-1], self.lengths
        self._levels = np.tile(problem.lower, (size + 1, 1))
        self._prices = np.zeros(2)
        forward, backward = problem.equations.compiled(_loops, scheme, size)
        few = np.array([few_people(problem)])
        self._forward = BoundCall(forward, problem.start, spans, self._levels, problem.constants, few)
        states, results = self._forward.outputs
        self._backward = BoundCall(backward, states, spans, self._levels, problem.constants, self._prices)
        self._count, self._last = count, b""
        self.states = states.reshape(size + 1, people)[: count + 1]
        self.totals, self.loads = results[:count, :2], results[:count, 2]
        self.adjoints = self._backward.outputs[0][: count + 1]

    def forward(self, levels: Array) -> tuple[float, float]:
        """The burden and the cost of a plan (nodes × controls); NaN if this grid cannot follow it."""
        if (plan := levels.tobytes()) != self._last:
            self._last = plan
            self._levels[: self._count + 1] = levels
            self._levels[self._count + 1 :] = levels[-1]
            self._forward()
        burden, cost = self.totals.sum(axis=0).tolist()
        self.load = float(self.loads.max())
        if self.load <= self._most_load and math.isfinite(burden + cost):
            return burden, cost
        return math.nan, math.nan

    def backward(self, price: float) -> tuple[Array, Array]:
        """For the last plan, with cost weighted by `price`: the gradient, and the Hamiltonian's curvature.

        Both are nodes × controls. Also sets `adjoints`.
        """
        self._prices[:] = self.problem.burden_weight, price
        _, gradient, curvature = self._backward()
        return gradient[: self._count + 1].copy(), curvature[: self._count + 1].copy()


def few_people(problem: Problem) -> float:
    """A number of people too small to matter to the choice of a step."""
    return 1e-4 * float(min(problem.start[problem.start > 0], default=1.0))


def _rounded_up(count: int) -> int:
    unit = max(4, 2 ** (count.bit_length() - 3))
    return -(-count // unit) * unit


def _loops(equations: Equations, scheme: Scheme, size: int) -> tuple[ca.Function, ca.Function]:
    step, back = equations.compiled(forward_step, scheme), equations.compiled(backward_step, scheme)
    people, controls = equations.x.numel(), equations.u.numel()
    start, states = ca.MX.sym("start", people), ca.MX.sym("states", people, size + 1)
    spans, levels = ca.MX.sym("spans", 2, size), ca.MX.sym("levels", controls, size + 1)
    values, few, prices = ca.MX.sym("constants", step.numel_in(4)), ca.MX.sym("few"), ca.MX.sym("prices", 2)

    after, results = step.mapaccum(size)(start, spans, levels[:, :-1], levels[:, 1:], values, few)
    forward = ca.Function("forward_pass", [start, spans, levels, values, few], [ca.horzcat(start, after), results])

    final = ca.MX.zeros(people)
    steps = [_mirrored(part) for part in (states[:, :-1], spans, levels[:, :-1], levels[:, 1:])]
    adjoints, gradients, curvatures = map(_mirrored, back.mapaccum(size)(final, *steps, values, prices))
    nothing = ca.MX.zeros(controls)
    gradient = ca.horzcat(gradients[:controls, :], nothing) + ca.horzcat(nothing, gradients[controls:, :])
    curvature = ca.horzcat(curvatures[:controls, :], curvatures[controls:, -1])
    outputs = [ca.horzcat(adjoints, final), gradient, curvature]
    return forward, ca.Function("backward_pass", [states, spans, levels, values, prices], outputs)


def _mirrored(matrix: ca.MX) -> ca.MX:
    return matrix[:, list(range(matrix.size2() - 1, -1, -1))]
