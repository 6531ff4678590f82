"""Models put together at random, against SciPy's root finder."""

import numpy as np
import pytest
from scipy.optimize import root

from solver.analysis.summary import analyse
from solver.analysis.system import System
from tests.analysis.invented import build


def random_model(random):
    """With fast progression and reinfection, and maybe saturating treatment, a vaccine or a second strain."""

    def rate(low, high):
        return 10 ** random.uniform(low, high)

    size, mu = rate(2, 9.2), rate(-2.5, -1.3)
    mixing, fast = random.choice([str(size), "N"]), rate(-1.5, -0.3)
    force = f"beta * I / {mixing}"
    people, infected = {"S": 0.9 * size, "E": 0.05 * size, "I": 0.05 * size, "R": 0}, "E I"
    flows = [
        "> S: " + random.choice([f"{mu * size}", f"{mu * rate(0.1, 2)} * N * (1 - N / {size})"]),
        f"S => E: {1 - fast} * {force} * S",
        f"S => I: {fast} * {force} * S",
        f"R => E: {rate(-1, 0.2)} * {force} * R",
        f"E > I: ({rate(-3, -0.5)} + {rate(-1.5, 0)} * {force}) * E",
        f"I > R: {rate(-1, 0.5)} * I / (1 + I / {size * rate(-3, 1)})",
        f"I > : {rate(-2, -0.5)} * I",
    ]
    if random.random() < 0.4:
        people["V"] = 0
        flows += [f"S > V: {rate(-2, 0)} * S", f"V > S: {rate(-2, 0)} * V", f"V => E: {rate(-1.5, 0)} * {force} * V"]
    if random.random() < 0.4:
        people["I2"], infected, second = 0.01 * size, "E I I2", f"{rate(-1, 0.3)} * I2 / {mixing}"
        flows += [f"S => I2: {second} * S", f"E => I2: {second} * E", "I2 > R: 0.3 * I2"]
    return build(people, {"beta": rate(-0.5, 1.5)}, flows, infected=infected, mortality=str(mu))


@pytest.mark.parametrize("seed", range(30))
def test_no_equilibrium_is_missed_or_made_up(seed):
    random = np.random.default_rng(seed)
    scenario = random_model(random)
    found, system, size = analyse(scenario), System(scenario), scenario.initial_vector().sum()
    states = np.array([list(point.state.values()) for point in found.equilibria.points])

    def change(people):
        inflow, outflow = system.living.traffic(people[None], system.inputs[None])
        return (inflow - outflow)[0]

    assert all(np.abs(change(state)).max() < 1e-8 * size for state in states)
    assert found.equilibria.points[0].stable == (found.r0.value < 1)
    for shares in random.dirichlet(np.full(states.shape[1], 0.5), 15):
        with np.errstate(all="ignore"):
            other = root(lambda logs: change(np.exp(logs)) / np.exp(logs), np.log(size * (shares + 1e-6)))
            people = np.exp(other.x)
        if np.abs(other.fun).max() < 1e-10 and people.min() > 1e-9 * size:
            assert any(np.allclose(people, state, rtol=1e-3, atol=1e-7 * size) for state in states)
