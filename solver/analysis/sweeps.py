"""R0 over a grid of two parameters, a family of curves over one, and paths from several starting points."""

from dataclasses import dataclass

import numpy as np

from solver.analysis.equilibria import Equilibria, equilibria_steps
from solver.analysis.evaluator import batches
from solver.analysis.faces import Landscape
from solver.analysis.ranges import Span, checked_span, span_of
from solver.analysis.reproduction import described, present_generations, r0_at
from solver.analysis.system import Levels, System
from solver.arrays import Array
from solver.errors import InputError, SimulationError
from solver.models.formula import TIME
from solver.models.model import Parameter
from solver.progress import Progress, Steps
from solver.scenarios.scenario import Scenario
from solver.simulation.results import Outcomes, Plan, Trajectory
from solver.simulation.simulate import integrate, simulate
from solver.text import rounded, tr

_LONGEST_PATH = 20_000.0  # years


@dataclass(frozen=True, eq=False)
class Surface:
    """`r0` is len(y) × len(x), NaN where there is none. `present` is the scenario's own (x, y, R0)."""

    scenario: Scenario
    names: tuple[str, str]
    x: Array
    y: Array
    r0: Array
    present: tuple[float, float, float]

    def contour(self, level: float) -> list[Array]:
        """The lines on which R0 is `level`, each as points × (x, y)."""
        from contourpy import contour_generator

        return [np.asarray(line) for line in contour_generator(self.x, self.y, self.r0).lines(level)]

    def round_levels(self) -> list[float]:
        """About six round values that the surface crosses, other than 1."""
        known = self.r0[self.r0 > 0]
        if not known.size:
            return []
        targets = np.quantile(known, np.linspace(0.08, 0.92, 7))
        digits = 1 if targets[-1] > 2.5 * targets[0] else 2 if targets[-1] > 1.2 * targets[0] else 3
        levels = {float(f"{target:.{digits}g}") for target in targets}
        return sorted(level for level in levels - {1.0} if known.min() < level < known.max())


@dataclass(frozen=True, eq=False)
class Family:
    """A trajectory and an R0 (NaN if none) for each of `values`. `notes` name the values that could not be run."""

    scenario: Scenario
    parameter: str
    values: tuple[float, ...]
    trajectories: tuple[Trajectory, ...]
    r0: Array
    notes: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Portrait:
    """`paths` are times × compartments; the first starts at the scenario's own numbers."""

    scenario: Scenario
    names: tuple[str, str]
    times: Array
    paths: tuple[Array, ...]
    equilibria: Equilibria


def surface_steps(
    scenario: Scenario,
    names: tuple[str, str],
    spans: tuple[Span | None, Span | None] = (None, None),
    levels: Levels | None = None,
    points: int = 100,
) -> Steps[Surface]:
    system = System(scenario, levels)
    if names[0] == names[1]:
        raise InputError(tr("Both axes have the same parameter. Choose two different ones."))
    here = [float(system.inputs[system.place(name)]) for name in names]
    x, y = (np.linspace(*checked_span(s or span_of(scenario, n)), points) for n, s in zip(names, spans, strict=True))
    inputs, _ = system.varied({names[0]: np.tile(x, points), names[1]: np.repeat(y, points)})
    r0 = np.empty(len(inputs))
    for batch in batches(len(inputs), len(system.compartments)):
        yield Progress(tr("Computing R0 over the grid"), batch.start / len(inputs))
        r0[batch] = r0_at(system, inputs[batch])
    found = present_generations(system)
    if np.isnan(r0).all():
        reason = described(system, found)
        raise InputError(reason.meaning if reason.value is None else tr("There is no R0 anywhere in these ranges."))
    return Surface(scenario, names, x, y, r0.reshape(points, points), (here[0], here[1], float(found.r0[0])))


def run_at(system: System, inputs: Array) -> tuple[Trajectory, Outcomes]:
    """Simulate the system's scenario with these parameter values and constant controls."""
    scenario, count = system.scenario, len(system.model.parameters)
    changed = scenario.with_parameters(**dict(zip(system.model.parameters, inputs.tolist(), strict=False)))
    return simulate(changed, Plan.constant(scenario.years, inputs[count:-1]))


def family_steps(scenario: Scenario, parameter: str, values: Array, levels: Levels | None = None) -> Steps[Family]:
    system = System(scenario, levels)
    inputs, _ = system.varied({parameter: values})
    runs, notes = {}, []
    for index, row in enumerate(inputs):
        yield Progress(tr("Running the model"), index / len(inputs))
        try:
            runs[index] = run_at(system, row)[0]
        except InputError as error:
            notes.append(tr("No curve for {value}: {reason}", value=rounded(values[index]), reason=error))
    if not runs:
        raise InputError(notes[0])
    kept = list(runs)
    r0 = r0_at(system, inputs[kept])
    return Family(scenario, parameter, tuple(values[kept].tolist()), tuple(runs.values()), r0, tuple(notes))


def portrait_steps(
    scenario: Scenario,
    names: tuple[str, str],
    count: int = 6,
    years: float | None = None,
    levels: Levels | None = None,
) -> Steps[Portrait]:
    """`count` paths, by default for long enough to come near the stable equilibria. `t` is held, as it is for them."""
    system = System(scenario, levels)
    if names[0] == names[1]:
        raise InputError(tr("Both axes have the same compartment. Choose two different ones."))
    equilibria = yield from equilibria_steps(system, present_generations(system))
    years = years or _settling_time(equilibria) or 10 * scenario.years
    times = np.unique(np.concatenate([np.geomspace(min(1e-3, years / 1e4), years, 400), np.linspace(0, years, 600)]))
    plan = Plan.constant(years, system.inputs[len(system.model.parameters) : -1])
    frozen = _with_time_held(scenario)
    paths, failure = [], None
    for index, start in enumerate(_starts(system, names, equilibria, count)):
        yield Progress(tr("Running the model"), index / count)
        # Past the limit on a plan's horizon, which is there for the optimiser's sake.
        update = {"years": years, "initial": dict(zip(system.compartments, start.tolist(), strict=True))}
        try:
            paths.append(np.maximum(integrate(frozen.model_copy(update=update), plan, times)[0], 0))
        except SimulationError as error:
            if index == 0:
                raise
            failure = error
    if failure and len(paths) == 1:
        raise failure
    return Portrait(scenario, names, times, tuple(paths), equilibria)


def _with_time_held(scenario: Scenario) -> Scenario:
    model = scenario.model
    if not System(scenario).equations.depends_on_time or TIME in {*model.compartments, *model.definitions}:
        return scenario
    # A model's own "t" takes the place of time.
    held = {TIME: Parameter(value=scenario.elapsed), **model.parameters}
    return scenario.model_copy(update={"model": model.model_copy(update={"parameters": held})})


def _settling_time(equilibria: Equilibria) -> float | None:
    stable = [point for point in equilibria.points if point.stable]
    decays = [-value.real for point in stable for value in point.eigenvalues if value.real < 0]
    if not decays:
        return None
    growths = [value.real for point in equilibria.points for value in point.eigenvalues[:1] if value.real > 0]
    fastest_growth = max(abs(point.growth) for point in equilibria.points)
    longest = 0.5 / fastest_growth if fastest_growth else _LONGEST_PATH
    return float(f"{min(longest, 6 / min(decays) + 8 / min(growths, default=np.inf)):.1g}")


def _starts(system: System, names: tuple[str, str], equilibria: Equilibria, count: int) -> list[Array]:
    """The scenario's own, then round the edge of a box that holds it and the equilibria; conserved totals are kept."""
    members, axes = system.living.members, [system.compartments.index(name) for name in names]
    marked = [np.array([people or 0.0 for people in point.state.values()]) for point in equilibria.points]
    corner = 1.5 * np.max([system.initial, *marked], axis=0)[axes]
    corner[corner == 0] = 0.1 * system.initial.sum() or 1.0
    stable = [state for state, point in zip(marked, equilibria.points, strict=True) if point.stable]
    laws = Landscape(system, system.inputs).laws
    starts = [system.initial]
    for index in range(count - 1):
        angle = 2 * np.pi * (index + 0.4) / (count - 1)
        ray = np.array([np.cos(angle), np.sin(angle)])
        start = (stable[index % len(stable)] if stable else system.initial).copy()
        start[axes] = corner * (0.51 + 0.49 * ray / np.abs(ray).max())
        if len(laws):
            start[members] = _with_totals(start[members], laws, system.initial[members])
        starts.append(start)
    return starts


def _with_totals(people: Array, laws: Array, initial: Array) -> Array:
    """Scaled, group by group, to the conserved totals of `initial`."""
    people = people + 1e-9 * initial
    for _ in range(30):
        pull = np.linalg.lstsq((laws * people) @ laws.T, laws @ (initial - people), rcond=None)[0]
        people = people * np.maximum(1 + pull @ laws, 0.1)
    return people
