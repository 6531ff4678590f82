"""Seeded random variations of the built-in models, for property tests and benchmarks."""

import numpy as np

from solver.models.files import builtin_model, builtin_names
from solver.scenarios.scenario import Scenario


def variation(seed):
    """A scenario with one strategy: rates up to 3 times off, weights up to 20, any bounds, 2 to 30 years."""
    random = np.random.default_rng(seed)
    model = builtin_model(str(random.choice(builtin_names())))

    def scaled(value, most):
        return float(value * most ** random.uniform(-1, 1))

    controls = {
        name: {
            "weight": scaled(control.weight, 20),
            "min": float(random.choice([0, 0, 0, 0.05, 0.2])),
            "max": float(random.choice([0.6, 0.9, 1])),
        }
        for name, control in model.controls.items()
    }
    used = random.choice(list(controls), random.integers(1, len(controls) + 1), replace=False)
    return Scenario.parse(
        {
            "model": model,
            "years": float(random.choice([2, 5, 10, 20, 30])),
            "discount": float(random.choice([0, 0, 0.03])),
            "parameters": {name: scaled(entry.value, 3) for name, entry in model.parameters.items()},
            "controls": controls,
            "strategies": [{"name": "plan", "controls": sorted(map(str, used))}],
        }
    )
