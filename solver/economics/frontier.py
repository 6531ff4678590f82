"""The cost-effectiveness frontier, with dominance and extended dominance."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Literal, NamedTuple

Status = Literal["frontier", "dominated", "extended"]
Point = tuple[float, float]

# Enough for the rounding of decimal input, such as 0.1, 0.2 and 0.3 on one line.
_ROUNDING = 4e-15


class Standing(NamedTuple):
    """`icer` is against the previous frontier point; None for the first, and off the frontier."""

    status: Status
    icer: float | None


def standings(costs: Sequence[float], effects: Sequence[float]) -> list[Standing]:
    """One for each strategy, in the order given. A higher effect is better."""
    points = list(zip(costs, effects, strict=True))
    result = dict.fromkeys(points, Standing("dominated", None))
    undominated: list[Point] = []
    for point in sorted(result, key=lambda point: (point[0], -point[1])):
        if not undominated or point[1] > undominated[-1][1]:
            undominated.append(point)
    frontier: list[Point] = []
    for point in undominated:
        while len(frontier) > 1 and _above_line(frontier[-2], frontier[-1], point):
            result[frontier.pop()] = Standing("extended", None)
        frontier.append(point)
        result[point] = Standing("frontier", None)
    for before, after in pairwise(frontier):
        result[after] = Standing("frontier", (after[0] - before[0]) / (after[1] - before[1]))
    return [result[point] for point in points]


def _above_line(left: Point, middle: Point, right: Point) -> bool:
    """Whether a mix of its neighbours gives the middle point's effect for less."""
    cost_span, effect_span = right[0] - left[0], right[1] - left[1]
    excess = (middle[0] - left[0]) * effect_span - (middle[1] - left[1]) * cost_span
    cost_size, effect_size = (max(abs(left[axis]), abs(right[axis])) for axis in (0, 1))
    return excess > _ROUNDING * (cost_size * effect_span + effect_size * cost_span)
