"""Models unlike the built-in ones, small enough to be solved by hand."""

from solver.models.files import model_from_document
from solver.scenarios.scenario import Scenario


def build(people, parameters, flows, *, infected="I", mortality="", controls=""):
    """Flows are "FROM > TO: rate", with => for new infections. Everyone dies at the rate `mortality`.

    N is everyone but the counters, whose names are in lower case. Names that start with I are active TB.
    """
    living = [name for name in people if not name.islower()]
    lines = [*flows, *(f"{name} > : {mortality} * {name}" for name in living if mortality)]
    document = {
        "format": 1,
        "compartments": {
            name: {"initial": size, "infected": name in infected.split(), "active": name[0] == "I"}
            for name, size in people.items()
        },
        "parameters": {name: {"value": value} for name, value in parameters.items()},
        "definitions": {"N": " + ".join(living)},
        "controls": {name: {"weight": 10} for name in controls.split()},
        "flows": [_flow(line) for line in lines],
        "objective": {"burden": " + ".join(infected.split()) or living[0]},
    }
    return Scenario.parse({"model": model_from_document(document)})


def _flow(line):
    ends, rate = line.split(":")
    origin, destination = (end.strip(" =") for end in ends.split(">"))
    flow = {"from": origin, "to": destination, "rate": rate.strip(), "counts": ["infections"] * ("=>" in ends)}
    return {key: value for key, value in flow.items() if value}


def sir(infection="beta * S * I / N", *more, size=1000.0, **values):
    """R0 is 4. `size` is the disease-free population."""
    return build(
        {"S": 0.99 * size, "I": 0.01 * size, "R": 0},
        {"Lambda": 0.02 * size, "beta": 2.0, "gamma": 0.48, "mu": 0.02, **values},
        ["> S: Lambda", f"S => I: {infection}", "I > R: gamma * I", *more],
        mortality="mu",
    )


def vaccination(size=1000.0):
    """Kribs-Zaleta & Velasco-Hernández (2000): a leaky vaccine that wanes, in a population of constant size."""
    return build(
        {"S": 0.9 * size, "V": 0, "I": 0.1 * size},
        {"beta": 3.0, "gamma": 1.0, "mu": 0.01, "phi": 0.3, "theta": 0.01, "sigma": 0.2},
        [
            "> S: mu * N",
            "S => I: (1 - u) * beta * S * I / N",
            "V => I: (1 - u) * sigma * beta * V * I / N",
            "S > V: (phi + v) * S",
            "V > S: theta * V",
            "I > S: gamma * I",
        ],
        mortality="mu",
        controls="u v",
    )


def strains(*betas, superinfection=0.0):
    """Strain k has R0 = 2 beta_k. The last may take over from the first."""
    names = [f"I{k}" for k in range(1, len(betas) + 1)]
    flows = ["> S: Lambda"]
    for k, name in enumerate(names, 1):
        flows += [f"S => {name}: beta{k} * S * {name} / N", f"{name} > S: gamma * {name}"]
    if superinfection:
        flows.append(f"I1 => {names[-1]}: {superinfection} * I1 * {names[-1]} / N")
    parameters = {"Lambda": 20.0, "gamma": 0.48, "mu": 0.02} | {f"beta{k}": b for k, b in enumerate(betas, 1)}
    return build({"S": 900} | dict.fromkeys(names, 10), parameters, flows, infected=" ".join(names), mortality="mu")


def two_towns():
    """Two conserved populations that infect each other."""
    flows = [
        "S1 => I1: S1 * (b11 * I1 + b12 * I2) / (S1 + I1)",
        "S2 => I2: S2 * (b21 * I1 + b22 * I2) / (S2 + I2)",
        "I1 > S1: gamma * I1",
        "I2 > S2: gamma * I2",
    ]
    parameters = {"b11": 1.5, "b12": 0.2, "b21": 0.4, "b22": 0.5, "gamma": 1.0}
    return build({"S1": 1e9, "I1": 1e3, "S2": 500, "I2": 0}, parameters, flows, infected="I1 I2")


def closed_epidemic():
    flows = ["S => I: beta * S * I / N", "I > R: gamma * I"]
    return build({"S": 990, "I": 10, "R": 0}, {"beta": 0.6, "gamma": 0.2}, flows)


def growing(infection="beta * S * I / N", births=0.03):
    flows = ["> S: b * N", f"S => I: {infection}", "I > S: gamma * I"]
    return build({"S": 990, "I": 10}, {"b": births, "mu": 0.01, "beta": 2.0, "gamma": 0.49}, flows, mortality="mu")


def no_infected():
    return build({"A": 10, "B": 0}, {"k": 0.5}, ["> A: 3", "A > B: k * A", "B > : B"], infected="")


def predators():
    """Rosenzweig and MacArthur's cycles, which begin at K = h (a + d) / (a - d) = 200."""
    flows = ["> S: r * S * (1 - S / K)", "S => I: a * S * I / (h + S)", "I > : d * I"]
    return build({"S": 100, "I": 10}, {"r": 1.0, "K": 300.0, "a": 3.0, "h": 100.0, "d": 1.0}, flows)


def chain(stages):
    """R0 = beta (k / (k + mu))^stages / (gamma + mu)."""
    names = [*(f"E{k}" for k in range(stages)), "I"]
    flows = ["> S: Lambda", "S => E0: beta * S * I / N", "I > S: gamma * I"]
    flows += [f"{name} > {names[k + 1]}: k * {name}" for k, name in enumerate(names[:-1])]
    parameters = {"Lambda": 20.0, "beta": 3.0, "k": float(stages), "gamma": 0.48, "mu": 0.02}
    people = {"S": 990} | dict.fromkeys(names, 0) | {"I": 10}
    return build(people, parameters, flows, infected=" ".join(names), mortality="mu")


def menagerie():
    return {
        "billion": sir(size=1.4e9),
        "seasonal": sir("beta * (1 + 0.5 * cos(6.283 * t)) * S * I / N"),
        "imported": sir("beta * S * I / N", "=> I: 1"),
        "relapse": sir("beta * S * I / N", "R > I: 0.01 * R"),
        "square root": sir("beta * S * sqrt(I) / N"),
        "square": sir("beta * S * I^2 / N"),
        "vaccination": vaccination(),
        "strains": strains(2.0, 1.5, 0.4),
        "equal strains": strains(2.0, 2.0),
        "two towns": two_towns(),
        "closed": closed_epidemic(),
        "growing": growing(),
        "no equilibrium": growing("beta * S * I / 1000"),
        "no infected": no_infected(),
        "predators": predators(),
        "no flows": build({"I": 5}, {}, []),
        "counters": build(
            {"S": 990, "I": 10, "dead": 0},
            {"beta": 2.0},
            ["> S: 20", "S => I: beta * S * I / N", "I > S: 0.4 * I", "I > dead: 0.08 * I"],
            mortality="0.02",
        ),
    }
