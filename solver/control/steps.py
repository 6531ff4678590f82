"""One step of the sweep's integrators, forward and backward. The backward step is the forward one's derivative."""

import math
from collections.abc import Callable
from typing import Literal, TypeVar

import casadi as ca

from solver.control.rosenbrock import rosenbrock_step
from solver.models.equations import Equations
from solver.simulation.dynamics import dynamics, inside, symbols

Scheme = Literal["explicit", "implicit"]
Symbolic = TypeVar("Symbolic", ca.SX, ca.MX)

_STEEPEST = 1e100
# Costs such as sqrt(u) and u^1.5 have no derivatives at exactly 0.
_TRACE = 1e-60
_NEARBY_LEVEL = 1e-3


def forward_step(equations: Equations, scheme: Scheme) -> ca.Function:
    """(x, [time, length], u at both ends, constants, [few people]) → next x, [burden, cost, load].

    `load` is about the step's length over the longest that can be trusted.
    """
    rates = equations.compiled(dynamics)
    time, x, first, values = symbols(rates)
    length, last, few = ca.SX.sym("length"), ca.SX.sym("last", first.numel()), ca.SX.sym("few")
    least = first + _TRACE

    def slopes(share: ca.SX, people: ca.SX) -> ca.SX:
        """The change of the people, the burden and the cost over a whole step, at a share of the way through."""
        share = inside(share)
        change, running, _, _ = rates(time + share * length, people, least + share * (last - first), values)
        return ca.vertcat(change, running)

    size = x.numel()
    if scheme == "explicit":
        gain, curl = _runge_kutta(slopes, x, length)
        fastest = equations.compiled(_fastest_rate)(time + length, x + gain[:size], last, values)
        # For x' = λx the curl is (λh)³/4 of x, and the step is stable up to |λh| = 2.8.
        load = ca.fmax(length * fastest, (4 * _relative(curl, x, gain, few)) ** (1 / 3)) / 2
    else:
        gain, error = rosenbrock_step(lambda share, people: length * slopes(share, people), x)
        load = (_relative(error, x, gain, few) / 0.005) ** (1 / 4)
    inputs = [x, ca.vertcat(time, length), first, last, values, few]
    outputs = [x + gain[:size], ca.vertcat(gain[size:], load)]
    return ca.Function("forward", inputs, [ca.densify(output) for output in outputs], {"cse": True})


def backward_step(equations: Equations, scheme: Scheme) -> ca.Function:
    """(next adjoints, x, [time, length], u at both ends, constants, prices of burden and cost) →

    adjoints, the objective's gradient in u at both ends, and the Hamiltonian's curvature in u at the start.
    """
    forward = equations.compiled(forward_step, scheme)
    x, span, first, last, values, few = symbols(forward)
    after, totals = forward(x, span, first, last, values, few)
    adjoints, prices = ca.SX.sym("adjoints", x.numel()), ca.SX.sym("prices", 2)
    worth = ca.dot(adjoints, after) + ca.dot(prices, totals[:2])
    gradient = ca.gradient(worth, ca.vertcat(x, first, last))
    earlier, levels = gradient[: x.numel(), 0], gradient[x.numel() :, 0]
    curvature = equations.compiled(derivatives)(span[0], x, first, values, earlier, prices)[1]
    outputs = [earlier, levels, curvature]
    inputs = [adjoints, x, span, first, last, values, prices]
    return ca.Function("backward", inputs, [ca.densify(output) for output in outputs], {"cse": True})


def hamiltonian(equations: Equations) -> ca.Function:
    """(time, x, u, constants, adjoints, prices of burden and cost) → H."""
    rates = equations.compiled(dynamics)
    inputs = symbols(rates)
    change, running, _, _ = rates(*inputs)
    adjoints, prices = ca.SX.sym("adjoints", change.numel()), ca.SX.sym("prices", 2)
    value = ca.dot(adjoints, change) + ca.dot(prices, running)
    return ca.Function("hamiltonian", [*inputs, adjoints, prices], [value])


def pointwise_minimum(equations: Equations) -> ca.Function:
    """(the inputs of `hamiltonian`, [lower, upper]) → the levels at which it is lowest, and by how much."""
    function = equations.compiled(derivatives)
    inputs, bounds = symbols(function), ca.SX.sym("bounds", equations.u.numel(), 2)
    slope, curvature = function(*inputs)
    # The root of a compartment that starts empty has an infinite adjoint there, for an instant.
    slope = ca.if_else(ca.fabs(slope) < math.inf, slope, 0)
    ideal, gains = lowest_point(inputs[2], slope, curvature, *ca.horzsplit(bounds))
    return ca.Function("minimum", [*inputs, bounds], [ca.densify(ideal), ca.densify(ca.sum1(gains))])


def lowest_point(
    levels: Symbolic, slope: Symbolic, curvature: Symbolic, lower: Symbolic, upper: Symbolic
) -> tuple[Symbolic, Symbolic]:
    """For a parabola in each control: where it is lowest within the bounds, and how far below `levels`."""
    ideal = ca.fmin(ca.fmax(levels - slope / (curvature + 1e-200), lower), upper)
    move = ideal - levels
    return ideal, -move * (slope + curvature * move / 2)


def derivatives(equations: Equations) -> ca.Function:
    """The inputs of `hamiltonian` → its first and second derivative in each control."""
    function = equations.compiled(hamiltonian)
    inputs = symbols(function)
    time, x, levels, *rest = inputs
    second, first = ca.hessian(function(time, x, levels + _TRACE, *rest), levels)
    curvature = ca.diag(second)
    if ca.depends_on(curvature, levels):
        # A cost such as u^1.5 bends without limit near 0, where that would make any level look optimal.
        curvature = ca.fmin(curvature, ca.substitute(curvature, levels, levels + _NEARBY_LEVEL))
    return ca.Function("derivatives", inputs, [ca.densify(first), _convex(curvature)])


def _convex(curvature: ca.SX) -> ca.SX:
    return ca.densify(ca.if_else(curvature < _STEEPEST, ca.fmax(curvature, 0), 0))


def _fastest_rate(equations: Equations) -> ca.Function:
    """The Jacobian's diagonal holds the rates at which compartments empty, and costs no more than the rates."""
    rates = equations.compiled(dynamics)
    inputs = symbols(rates)
    diagonal = ca.densify(ca.diag(ca.jacobian(rates(*inputs)[0], inputs[1])))
    # A root has an infinite slope at zero, which no step length would satisfy.
    return ca.Function("fastest", inputs, [ca.mmax(ca.if_else(ca.fabs(diagonal) < 1e300, ca.fabs(diagonal), 0))])


def _runge_kutta(slopes: Callable[[ca.SX, ca.SX], ca.SX], x: ca.SX, length: ca.SX) -> tuple[ca.SX, ca.SX]:
    size = x.numel()
    first = slopes(0, x)
    second = slopes(0.5, x + length / 2 * first[:size])
    third = slopes(0.5, x + length / 2 * second[:size])
    fourth = slopes(1, x + length * third[:size])
    return length / 6 * (first + fourth + 2 * (second + third)), length * (third - second)


def _relative(error: ca.SX, x: ca.SX, gain: ca.SX, few: ca.SX) -> ca.SX:
    size = x.numel()
    return ca.mmax(ca.fabs(error[:size]) / (ca.fmax(ca.fabs(x), ca.fabs(x + gain[:size])) + few))
