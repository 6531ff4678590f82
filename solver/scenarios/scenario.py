"""The immutable input of every computation."""

from collections.abc import Collection, Iterable
from itertools import combinations
from typing import Annotated, Literal, Self, get_args

import numpy as np
from pydantic import Field

from solver import limits
from solver.arrays import Array
from solver.errors import InputError, Key, located
from solver.files.schema import NonNegative, Number, Table, Whole, mistake, place_of
from solver.models.model import Control, Model, check_bounds
from solver.models.signs import check_signs
from solver.scenarios.record import FitRecord
from solver.text import suggestion, tr

Effect = Literal["active_years", "infections", "cases", "notifications", "deaths", "burden"]
EFFECTS: tuple[Effect, ...] = get_args(Effect)
Method = Literal["sweep", "direct", "textbook"]


class Strategy(Table):
    """The controls that may be used; the others stay at 0. With a budget, the burden alone is minimised."""

    name: str
    controls: tuple[str, ...]
    budget: NonNegative | None = None


NO_INTERVENTION = Strategy(name="No intervention", controls=())


class ControlOverride(Table):
    weight: NonNegative | None = None
    min: Number | None = None
    max: Number | None = None


class SolverOptions(Table):
    """`steps` and `weight` (the share of the new controls in each update) serve `textbook` only."""

    method: Method = "sweep"
    steps: Annotated[Whole, Field(ge=2, le=20_000)] = 1000
    weight: Annotated[Number, Field(gt=0, le=1)] = 0.5


class Scenario(Table):
    """`parameters`, `initial` and `controls` hold only what overrides the model. Never change them in place.

    `elapsed` is the value of the formulas' `t` at the start, for a scenario that continues an earlier one.
    `fit` is the fit that the scenario came from, with its data. No computation of the plan reads it.
    """

    title: str = ""
    description: str = ""
    model: Model
    years: Annotated[Number, Field(gt=0, le=limits.YEARS)] = 10.0
    start_year: Whole | None = None
    elapsed: NonNegative = 0.0
    discount: NonNegative = 0.0
    effect: Effect = "active_years"
    parameters: dict[str, Number] = Field(default_factory=dict)
    initial: dict[str, NonNegative] = Field(default_factory=dict)
    controls: dict[str, ControlOverride] = Field(default_factory=dict)
    strategies: tuple[Strategy, ...] = ()
    solver: SolverOptions = SolverOptions()
    fit: FitRecord | None = None

    def with_parameters(self, /, **values: float) -> Self:
        """A copy with these parameter values."""
        return self.replace(parameters={**self.parameters, **values})

    def with_initial(self, /, **people: float) -> Self:
        """A copy with these starting numbers."""
        return self.replace(initial={**self.initial, **people})

    def with_control(self, name: str, /, **settings: float | None) -> Self:
        """A copy with a control's `weight`, `min` or `max` changed. None restores the model's value."""
        merged = {**dict(self.controls.get(name, ControlOverride())), **settings}
        others = {key: value for key, value in self.controls.items() if key != name}
        overridden = any(value is not None for value in merged.values())
        return self.replace(controls={**self.controls, name: merged} if overridden else others)

    def parameter_values(self) -> dict[str, float]:
        return {name: self.parameters.get(name, entry.value) for name, entry in self.model.parameters.items()}

    def initial_values(self) -> dict[str, float]:
        return {name: self.initial.get(name, entry.initial) for name, entry in self.model.compartments.items()}

    def parameter_vector(self) -> Array:
        return np.array(list(self.parameter_values().values()), dtype=float)

    def initial_vector(self) -> Array:
        return np.array(list(self.initial_values().values()), dtype=float)

    def control(self, name: str) -> Control:
        """The model's control with this scenario's overrides."""
        control = self.model.controls[name]
        if name not in self.controls:
            return control
        return control.model_copy(update={key: value for key, value in self.controls[name] if value is not None})

    def compared_strategies(self) -> tuple[Strategy, ...]:
        """Those listed, or else every combination of the controls. No intervention is not among them."""
        if self.strategies:
            return tuple(strategy for strategy in self.strategies if strategy.controls)
        names = list(self.model.controls)
        if len(names) > limits.CONTROLS_IN_EVERY_COMBINATION:
            message = tr(
                "the model has {count} controls, and the limit for trying every combination is {limit}. "
                "List the strategies to compare.",
                count=len(names),
                limit=limits.CONTROLS_IN_EVERY_COMBINATION,
            )
            raise mistake(("strategies",), message)
        subsets = (subset for size in range(len(names)) for subset in combinations(names, size + 1))
        return tuple(Strategy(name="+".join(subset), controls=subset) for subset in subsets)

    def baseline_strategy(self) -> Strategy:
        """No intervention, under the user's name for it if a strategy with no controls is listed."""
        return next((strategy for strategy in self.strategies if not strategy.controls), NO_INTERVENTION)

    def check(self) -> None:
        _check_known(self.parameters, self.model.parameters, ("parameters",))
        _check_known(self.initial, self.model.compartments, ("initial",))
        _check_known(self.controls, self.model.controls, ("controls",))
        check_signs(self.model, self.parameter_values())
        for name in self.controls:
            check_bounds(name, self.control(name))
        if self.discount >= 1:
            message = tr("{value:g} would be 100% a year or more. Write 3% as 0.03.", value=self.discount)
            raise mistake(("discount",), message)
        self._check_strategies()
        if self.fit:
            with located("fit", "fit"):
                self.fit.check()

    def _check_strategies(self) -> None:
        baseline = self.baseline_strategy()
        names = set() if baseline is not NO_INTERVENTION else {baseline.name}
        for index, strategy in enumerate(self.strategies):
            key = ("strategies", index)
            _check_known(strategy.controls, self.model.controls, (*key, "controls"))
            if not strategy.name.strip():
                raise mistake((*key, "name"), tr("the name is empty. Give the strategy one."))
            if strategy.name in names:
                message = tr('another strategy is named "{name}". Rename one of them.', name=strategy.name)
                raise mistake((*key, "name"), message)
            if len(set(strategy.controls)) < len(strategy.controls):
                raise mistake((*key, "controls"), tr("a control is listed twice. List each once."))
            if not strategy.controls and strategy is not baseline:
                message = tr("a second strategy has no controls. Give it some, or remove it.")
                raise mistake((*key, "controls"), message)
            names.add(strategy.name)


def _check_known(names: Iterable[str], known: Collection[str], key: Key) -> None:
    for name in names:
        if name not in known:
            message = tr('unknown name "{name}". {advice}', name=name, advice=suggestion(name, known))
            raise InputError(message, place=place_of(key), key=(*key, name))
