"""An independent check of a result."""

from solver.control.optimise import optimise_steps
from solver.control.solution import Solution, Verification
from solver.progress import Steps
from solver.scenarios.scenario import Scenario
from solver.text import rounded, tr

AGREEMENT = 1e-3


def verify_steps(scenario: Scenario, solution: Solution) -> Steps[Verification]:
    """Solve the strategy afresh by the direct method; or by the sweep, if the direct method gave the result."""
    by_sweep = solution.method == "direct"
    other = scenario.replace(solver={"method": "sweep" if by_sweep else "direct"})
    check = yield from optimise_steps(other, solution.strategy)
    size = abs(solution.objective) or 1.0
    if check.objective - solution.objective > AGREEMENT * size:
        # It stopped in a worse valley, which says nothing about this plan: let it try to improve on this one.
        check = yield from optimise_steps(other, solution.strategy, warm=solution)
    difference = (solution.objective - check.objective) / size
    independent = check.method != solution.method or check.method == "simulation"
    agrees = independent and check.converged and abs(difference) <= AGREEMENT
    values = {
        "method": tr("the sweep") if check.method == "sweep" else tr("the direct method"),
        "objective": rounded(check.objective, 7),
        "percent": rounded(100 * abs(difference), 2),
    }
    if check.method == "simulation" and agrees:
        message = tr("There is nothing to optimise here, and so nothing to verify.")
    elif agrees:
        message = tr("Verified: {method} reaches an objective of {objective}, within {percent}%.", **values)
    elif difference > AGREEMENT:
        message = tr("Not the optimum: {method} reaches an objective of {objective}, {percent}% lower.", **values)
    else:
        message = tr("Not verified: the other method did not converge on this problem, and found no better plan.")
    return Verification(check, difference, agrees, message)
