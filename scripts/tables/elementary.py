"""Tables of ln, exp, sine and cosine from mpmath, dense where reductions are hardest."""

import math
import random
from collections.abc import Callable

import mpmath as mp
from common import write

mp.mp.prec = 1300
rng = random.Random(1)


def table(name: str, function: Callable[[mp.mpf], mp.mpf], points: list[float]) -> None:
    """Writes each point, the nearest double to its value, and the rest in ulps."""
    rows = []
    for x in points:
        exact = function(mp.mpf(x))
        nearest = float(exact)
        rows.append((x, nearest, round(float((exact - nearest) / math.ulp(nearest)), 3)))
    write("core", name, f"x, {name}(x), residual in ulps; by scripts/tables/elementary.py", rows)


def spread(low: float, high: float, count: int) -> list[float]:
    return [rng.uniform(low, high) for _ in range(count)]


def around(x: float) -> list[float]:
    return [math.nextafter(x, -math.inf), x, math.nextafter(x, math.inf)]


def signed_powers(low: float, high: float, count: int) -> list[float]:
    return [rng.choice([-1, 1]) * 2**e for e in spread(low, high, count)]


table(
    "ln",
    mp.log,
    [2**e for e in spread(-1074, 1023, 150)]
    + spread(0.3, 3, 300)
    + [1 + d for d in signed_powers(-52, -2, 100)]
    + [x for edge in (0.5**0.5, 2**0.5, 1.0, 2.0**-1022) for x in around(edge)]
    + [5e-324, 1.7976931348623157e308],
)
table(
    "exp",
    mp.exp,
    spread(-745, 709, 200)
    + spread(-745, -707, 50)
    + spread(-2, 2, 200)
    + signed_powers(-60, 0, 50)
    + [x for k in range(-5, 5) for x in around((k + 0.5) * math.log(2))]
    + [709.782712893384, -745.13],
)
# Numerators of the convergents of pi/2 lie unusually close to its multiples.
turns = [*range(1, 20), 29, 226, 33102, 66317, 364913, 1725033, 52746197, 262024837]
angles = (
    spread(-7, 7, 250)
    + signed_powers(-60, 32, 150)
    + signed_powers(32, 1023, 30)
    + [x for k in turns for x in around(float(k * mp.pi / 2))]
    + [x for k in range(1, 12, 2) for x in around(float(k * mp.pi / 4))]
    + around(2.0**30)
)
table("sin", mp.sin, angles)
table("cos", mp.cos, angles)
