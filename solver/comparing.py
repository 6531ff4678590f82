"""Solving all of a scenario's strategies, and comparing them."""

import os
from dataclasses import replace

import numpy as np

from solver.control.optimise import optimise_steps
from solver.control.problem import Problem
from solver.control.solution import Solution
from solver.economics.comparison import Comparison, tabulate
from solver.progress import Progress, Steps, finish
from solver.scenarios.scenario import Scenario, Strategy
from solver.text import tr
from solver.threads import in_parallel

# Between compiled passes the threads share the GIL, so more than a few gain nothing.
_THREADS = min(4, os.cpu_count() or 1)
_SAME_OBJECTIVE = 1e-4


def compare(scenario: Scenario) -> Comparison:
    """Find each strategy's optimal plan, and compare them all with no intervention."""
    return finish(compare_steps(scenario))


def compare_steps(scenario: Scenario, warm: Comparison | None = None, first: str | None = None) -> Steps[Comparison]:
    """`compare`, with progress whose `partial` is a `Draft`, a finished `Solution` or None.

    No intervention is solved first, then the strategy named `first`. `warm` is an earlier result to start from.
    """
    strategies = (scenario.baseline_strategy(), *scenario.compared_strategies())
    earlier = {row.strategy.controls: row.solution for row in warm.rows} if warm else {}
    solutions: dict[Strategy, Solution] = {}

    def solve(strategy: Strategy) -> Steps[None]:
        solutions[strategy] = yield from optimise_steps(scenario, strategy, earlier.get(strategy.controls))
        yield Progress(tr("{strategy}: done", strategy=strategy.name), partial=solutions[strategy])

    def solve_all() -> Steps[None]:
        leading = [strategies[0], *(strategy for strategy in strategies[1:] if strategy.name == first)]
        yield from in_parallel([solve(strategy) for strategy in leading], 1)
        yield from in_parallel([solve(strategy) for strategy in strategies if strategy not in leading], _THREADS)
        if scenario.solver.method != "textbook":
            yield from _reconcile(scenario, solutions)

    steps = solve_all()
    try:
        for progress in steps:
            yield replace(progress, fraction=len(solutions) / len(strategies))
    finally:
        steps.close()
    return tabulate(scenario, [solutions[strategy] for strategy in strategies])


def _reconcile(scenario: Scenario, solutions: dict[Strategy, Solution]) -> Steps[None]:
    """No strategy may do worse than another's plan that it could follow, and the same plan has the same numbers.

    The first finds optima that a strategy's own starts missed. The second keeps rounding out of the ICERs.
    """
    order = sorted(solutions, key=lambda strategy: (len(strategy.controls), strategy.budget or np.inf, strategy.name))
    for position, strategy in enumerate(order):
        problem = Problem.of(scenario, strategy)
        for other in (solutions[other] for other in order[:position]):
            own = solutions[strategy]
            if not _could_follow(problem, other):
                continue
            gain = own.objective - problem.objective(other.outcomes.burden, other.outcomes.cost)
            if gain > _SAME_OBJECTIVE * abs(own.objective):
                again = yield from optimise_steps(scenario, strategy, warm=other)
                solutions[strategy] = min(own, again, key=problem.rank)
            elif gain >= -_SAME_OBJECTIVE * abs(own.objective) and _same_plan(own, other):
                adjoints = other.adjoints
                shared = {"plan": other.plan, "trajectory": other.trajectory, "outcomes": other.outcomes}
                solutions[strategy] = replace(own, adjoints=adjoints, **shared)  # type: ignore[arg-type]
                break


def _could_follow(problem: Problem, other: Solution) -> bool:
    affordable = problem.budget is None or other.outcomes.cost <= problem.budget
    return affordable and np.array_equal(problem.within_bounds(other.plan.levels), other.plan.levels)


def _same_plan(own: Solution, other: Solution) -> bool:
    """The same controls in use, at the same cost and effect as far as the optimiser can tell."""
    used = [np.abs(solution.plan.levels).max(axis=0, initial=0) > 1e-6 for solution in (own, other)]
    if not np.array_equal(*used):
        return False
    pairs = (own.outcomes.cost, other.outcomes.cost), (own.outcomes.effect, other.outcomes.effect)
    same_aim = (own.strategy.budget is None) == (other.strategy.budget is None)
    return not used[0].any() or (
        same_aim and all(abs(a - b) <= 2e-3 * abs(b) for a, b in pairs) and _unbound(own, other)
    )


def _unbound(own: Solution, other: Solution) -> bool:
    """Two budgets that both bind give two plans, however close."""
    budget = other.strategy.budget
    return budget is None or budget == own.strategy.budget or other.outcomes.cost < 0.998 * budget
