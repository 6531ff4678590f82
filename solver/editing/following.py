"""The optimal plan after a small change, found from the last one."""

from dataclasses import replace

from solver.control.optimise import optimise_steps
from solver.control.problem import Problem
from solver.control.solution import Solution
from solver.control.sweep import sweep
from solver.progress import Steps
from solver.scenarios.scenario import Scenario
from solver.scenarios.strategy import Strategy
from solver.schedules.solve import goes_by_year
from solver.simulation.results import Plan


def follow_steps(scenario: Scenario, strategy: Strategy, last: Solution | None) -> Steps[Solution]:
    """Stays in the last plan's valley, where `optimise_steps` would also look for a deeper one: for previews only."""
    plain = scenario.solver.method == "sweep" and not strategy.budgeted and not goes_by_year(scenario, strategy)
    if plain and last and last.method == "sweep" and last.trajectory.controls == tuple(scenario.model.controls):
        problem = Problem.of(scenario, strategy)
        times = last.plan.times * (scenario.years / last.plan.times[-1])
        if (problem.upper > problem.lower).any():
            found = yield from sweep(problem, [Plan(times, problem.within_bounds(last.plan.levels))])
            if found is not None and found.converged:
                return replace(found, worth=problem.burden_weight)
    return (yield from optimise_steps(scenario, strategy, last))
