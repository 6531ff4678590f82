"""The least constant effort that brings R0 below 1."""

from dataclasses import dataclass

import numpy as np

from solver.analysis.reproduction import r0_at
from solver.analysis.system import System
from solver.arrays import Array
from solver.progress import Progress, Steps
from solver.scenarios.scenario import Scenario
from solver.text import tr

_CURVE_POINTS = 101
_REFINEMENTS = 5  # each narrows the answer 32 times


@dataclass(frozen=True, eq=False)
class Effort:
    """Controls used together, each at the same share of the way from its `min` to its `max`.

    `r0` is at each of `shares`. `share` and `levels` are where it first falls below 1, or None if it never does.
    """

    name: str
    controls: tuple[str, ...]
    shares: Array
    r0: Array
    share: float | None
    levels: dict[str, float] | None


def efforts_steps(scenario: Scenario) -> Steps[tuple[Effort, ...]]:
    """For each control alone, each listed strategy, and all controls together. Budgets are not applied."""
    system, controls = System(scenario), scenario.model.controls
    mixes = {(name,): control.label or name for name, control in controls.items()}
    for strategy in scenario.strategies:
        mixes.setdefault(tuple(name for name in controls if name in strategy.controls), strategy.name)
    mixes.setdefault(tuple(controls), tr("All together"))
    mixes.pop((), None)
    efforts = []
    for index, (mix, name) in enumerate(mixes.items()):
        yield Progress(tr("Finding the least effort"), index / len(mixes))
        efforts.append(_effort(system, name, mix))
    return tuple(efforts)


def _effort(system: System, name: str, controls: tuple[str, ...]) -> Effort:
    bounds = {control: system.scenario.control(control) for control in controls}

    def levels(shares: Array) -> dict[str, Array]:
        return {control: bound.min + shares * (bound.max - bound.min) for control, bound in bounds.items()}

    def r0(shares: Array) -> Array:
        return r0_at(system, *system.varied(levels(shares)))

    shares = np.linspace(0, 1, _CURVE_POINTS)
    curve = r0(shares)
    if not (curve < 1).any():
        return Effort(name, controls, shares, curve, None, None)
    tried, first = shares, int((curve < 1).argmax())
    for _ in range(_REFINEMENTS if first else 0):
        tried = np.linspace(tried[first - 1], tried[first], 33)
        first = 1 + int(np.append(r0(tried[1:-1]) < 1, True).argmax())
    least = {control: float(level[first]) for control, level in levels(tried).items()}
    return Effort(name, controls, shares, curve, float(tried[first]), least)
