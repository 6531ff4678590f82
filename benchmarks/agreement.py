"""The sweep against the direct method on seeded random problems.

python -m benchmarks.agreement [PUBLISHED UNUSUAL]: how many of each kind (500 and 100). Takes a quarter of an hour.
"""

import sys
from collections import Counter
from collections.abc import Callable

from solver.control.optimise import optimise_steps
from solver.errors import InputError
from solver.progress import finish
from solver.scenarios.scenario import Scenario
from tests.variations import unusual_variation, variation

AGREEMENT = 1e-3


def tally(make: Callable[[int], Scenario], count: int) -> None:
    counts: Counter[str] = Counter()
    worst = 0.0
    for seed in range(count):
        scenario = make(seed)
        try:
            ours, check = (
                finish(optimise_steps(scenario.replace(solver={"method": method}), scenario.strategies[0]))
                for method in ("sweep", "direct")
            )
        except InputError as error:
            counts["refused"] += 1
            print(f"  seed {seed}: {error}", flush=True)
            continue
        excess = ours.objective / check.objective - 1
        verdict = "agree" if abs(excess) <= AGREEMENT else "worse" if excess > 0 else "better"
        counts.update({verdict: 1, "needed the direct method": ours.method == "direct"})
        counts.update({"not converged": not ours.converged, "check not converged": not check.converged})
        worst = max(worst, excess)
        if verdict != "agree" or not (ours.converged and check.converged):
            print(
                f"  seed {seed}: {excess:+.1e}, {ours.method}, converged {ours.converged} and {check.converged}",
                flush=True,
            )
    print(f"{make.__name__}: of {count}, {dict(counts)}; at worst {worst:.1e} above the direct method", flush=True)


if __name__ == "__main__":
    published, unusual = map(int, sys.argv[1:] or (500, 100))
    tally(variation, published)
    tally(unusual_variation, unusual)
