"""How the time and memory of one solve grow with the horizon and with the compartments.

Each case runs in a process of its own, so that its peak memory is its own.
"""

import resource
import subprocess
import sys
import time

from solver.control.optimise import optimise_steps
from solver.progress import finish
from solver.scenarios.scenario import Scenario

CASES = ((2, 10), (2, 100), (20, 10), (50, 10))  # age groups of four compartments, and years
ROUNDS = 5


def age_groups(groups: int, years: float) -> Scenario:
    """`two-age` with any number of groups, all of whom mix."""
    stages = {"S": 8000, "E": 250, "I": 260, "R": 105}
    flows: list[tuple[str | None, str | None, str]] = [(None, "S0", "1000")]
    for k in range(groups):
        flows += [
            (f"S{k}", f"E{k}", f"(1 - u1) * {0.01 + 0.01 * k / groups} * S{k} * ill"),
            (f"E{k}", f"I{k}", f"0.005 * E{k}"),
            (f"E{k}", f"R{k}", f"0.7 * u2 * E{k}"),
            (f"I{k}", f"R{k}", f"(0.2 + 0.55 * u3) * I{k}"),
            (f"I{k}", None, f"0.0575 * I{k}"),
            (f"R{k}", f"S{k}", f"0.85 * R{k}"),
            *((f"{stage}{k}", None, f"0.0143 * {stage}{k}") for stage in stages),
            *((f"{stage}{k}", f"{stage}{k + 1}", f"{groups / 70} * {stage}{k}") for stage in stages if k + 1 < groups),
        ]
    model = {
        "compartments": {f"{stage}{k}": {"initial": n / groups} for k in range(groups) for stage, n in stages.items()},
        "definitions": {"ill": " + ".join(f"I{k}" for k in range(groups))},
        "controls": {"u1": {"weight": 50}, "u2": {"weight": 70}, "u3": {"weight": 90}},
        "flows": [{"from": origin, "to": to, "rate": rate} for origin, to, rate in flows],
        "objective": {"burden": " + ".join(["ill", *(f"E{k}" for k in range(groups))])},
    }
    return Scenario.parse({"model": model, "years": years})


def measure(groups: int, years: float) -> None:
    scenario, times = age_groups(groups, years), []
    for _ in range(ROUNDS + 1):
        start = time.perf_counter()
        solution = finish(optimise_steps(scenario, scenario.compared_strategies()[-1]))
        times.append(1000 * (time.perf_counter() - start))
    if not solution.converged:
        sys.exit("did not converge")
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    print(times[0], sorted(times[1:])[ROUNDS // 2], peak)


def main() -> None:
    print("| Compartments | Years | First solve | Later solves | Against the first row | Peak memory |")
    print("|---" * 6 + "|")
    smallest = None
    for groups, years in CASES:
        command = [sys.executable, "-m", "benchmarks.scaling", str(groups), str(years)]
        first, later, peak = map(float, subprocess.check_output(command).split())
        smallest = smallest or later
        print(f"| {4 * groups} | {years} | {first:.0f} ms | {later:.0f} ms | {later / smallest:.1f}× | {peak:.0f} MB |")


if __name__ == "__main__":
    if len(sys.argv) > 1:
        measure(int(sys.argv[1]), float(sys.argv[2]))
    else:
        main()
