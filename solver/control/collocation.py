"""A control problem on one mesh as a nonlinear programme: Radau collocation, solved by IPOPT."""

import threading
from collections.abc import Callable
from dataclasses import dataclass

import casadi as ca
import numpy as np

from solver.arrays import Array
from solver.control.problem import Problem
from solver.models.equations import Equations
from solver.simulation.dynamics import dynamics, symbols
from solver.simulation.results import Plan

POINTS = ca.collocation_points(3, "radau")
_DEGREE = len(POINTS)
_IPOPT = {
    "print_level": 0,
    "sb": "yes",
    "tol": 1e-9,
    "acceptable_tol": 1e-7,
    "max_iter": 400,
    "mu_strategy": "adaptive",
    "bound_relax_factor": 0,
    "bound_push": 1e-6,
    "bound_frac": 1e-6,
}
# IPOPT's linear solver is not safe to enter from two threads.
_ONE_AT_A_TIME = threading.Lock()


@dataclass(frozen=True, eq=False)
class Collocated:
    plan: Plan
    burden: float
    cost: float
    price: float
    adjoints: Array
    solved: bool
    infeasibility: float


def inner_times(mesh: Array) -> Array:
    """The collocation points, in order. Each interval's last is its end."""
    return (mesh[:-1, None] + np.diff(mesh)[:, None] * np.array(POINTS)).ravel()


def collocate(
    problem: Problem, guess: Plan, states: Array, sizes: Array, scale: float, go_on: Callable[[float], bool]
) -> Collocated:
    """Optimise on the mesh `guess.times`, from `guess` and its `states` at the `inner_times`.

    `sizes` scales those states, and `scale` the objective. `go_on` hears each iteration's objective.
    """
    mesh, count, people = guess.times, len(guess.times) - 1, len(problem.start)
    scaled = ca.MX.sym("states", people, _DEGREE * count)
    shares = ca.MX.sym("levels", len(problem.lower), count + 1)
    reach = np.maximum(np.abs(guess.levels).max(axis=0), 1e-2 * (problem.upper - problem.lower)) + 1e-300
    inner, levels = scaled * sizes.T, ca.mtimes(ca.diag(reach), shares)
    ends = ca.horzcat(problem.start, inner[:, _DEGREE - 1 :: _DEGREE])
    spans = np.array([mesh[:-1], np.diff(mesh)])
    intervals = problem.equations.compiled(_interval).map(count)
    defects, running = intervals(ends[:, :-1], inner, spans, levels[:, :-1], levels[:, 1:], problem.constants)
    burden, cost = ca.vertsplit(ca.sum2(running))
    budget_size = abs(problem.budget or 1.0)
    constraints = [ca.vec(defects / sizes.T), *([] if problem.budget is None else [cost / budget_size])]
    unknowns = ca.veccat(scaled, shares)
    programme = {"x": unknowns, "f": problem.objective(burden, cost) / scale, "g": ca.vertcat(*constraints)}

    def stacked(of_states: Array | float, of_levels: Array) -> Array:
        parts = np.broadcast_to(of_states, states.shape), np.broadcast_to(of_levels / reach, guess.levels.shape)
        return np.concatenate([part.ravel() for part in parts])

    zeros = [0.0] * states.size
    watcher = _Watcher(unknowns.numel(), programme["g"].numel(), lambda objective: go_on(objective * scale))
    options = {"ipopt": _IPOPT, "print_time": False, "show_eval_warnings": False, "iteration_callback": watcher}
    solver = ca.nlpsol("direct", "ipopt", programme, options | {"calc_lam_p": False})
    with _ONE_AT_A_TIME:
        # Without a floor, IPOPT escapes from a growing epidemic into negative populations.
        result = solver(
            x0=stacked(states / sizes, guess.levels),
            lbx=stacked(-1e-3, problem.lower),
            ubx=stacked(np.inf, problem.upper),
            lbg=zeros + ([] if problem.budget is None else [-np.inf]),
            ubg=zeros + ([] if problem.budget is None else [problem.budget / budget_size]),
        )
    found = ca.Function("found", [unknowns], [levels.T, burden, cost])(result["x"])
    multipliers = result["lam_g"].full().ravel() * scale
    adjoints = (multipliers[: states.size].reshape(states.shape) / sizes).reshape(count, _DEGREE, people).sum(axis=1)
    statistics = solver.stats()
    return Collocated(
        Plan(mesh, problem.within_bounds(found[0].full())),
        float(found[1]),
        float(found[2]),
        price=1.0 if problem.budget is None else max(0.0, multipliers[-1] / budget_size),
        adjoints=np.vstack([adjoints, np.zeros(people)]),
        solved=statistics["success"],
        infeasibility=statistics.get("iterations", {"inf_du": [np.inf]})["inf_du"][-1],
    )


def _interval(equations: Equations) -> ca.Function:
    """(x at the start, x at the points, [time, length], u at both ends, constants) → defects, [burden, cost]."""
    rates = equations.compiled(dynamics)
    time, x, first, values = symbols(rates)
    length, last, inner = ca.SX.sym("length"), ca.SX.sym("last", first.numel()), ca.SX.sym("x", x.numel(), _DEGREE)
    slopes = [
        rates(time + point * length, inner[:, index], first + point * (last - first), values)
        for index, point in enumerate(POINTS)
    ]
    change, running = (length * ca.horzcat(*(slope[part] for slope in slopes)) for part in (0, 1))
    derivative, _, weights = ca.collocation_coeff(POINTS)
    # In this integral form the defects' multipliers add up to the adjoints.
    defects = ca.repmat(x, 1, _DEGREE) + ca.mtimes(change, ca.inv(derivative[1:, :])) - inner
    inputs = [x, inner, ca.vertcat(time, length), first, last, values]
    return ca.Function("interval", inputs, [defects, ca.mtimes(running, weights)])


class _Watcher(ca.Callback):
    """Hears IPOPT's iterations, and can stop them."""

    def __init__(self, unknowns: int, constraints: int, go_on: Callable[[float], bool]) -> None:
        super().__init__()
        self._sizes = {"f": 1, "x": unknowns, "lam_x": unknowns, "g": constraints, "lam_g": constraints}
        self._go_on = go_on
        self.construct("watcher", {})

    def get_n_in(self) -> int:
        return int(ca.nlpsol_n_out())

    def get_sparsity_in(self, index: int) -> ca.Sparsity:
        size = self._sizes.get(ca.nlpsol_out(index))
        return ca.Sparsity.dense(size) if size else ca.Sparsity(0, 0)

    def eval(self, results: list[ca.DM]) -> list[int]:
        return [0 if self._go_on(float(results[ca.nlpsol_out().index("f")])) else 1]
