"""Tables of the elementary functions from mpmath, dense where reductions are hardest."""

import math
import random
from collections.abc import Callable

import mpmath as mp
from common import write

mp.mp.prec = 1300
rng = random.Random(1)
SOURCE = "residual in ulps; by scripts/tables/elementary.py"


def rounded(exact: mp.mpf) -> tuple[float, float]:
    """The nearest double, and the rest in ulps."""
    nearest = float(exact)
    return nearest, round(float((exact - nearest) / math.ulp(nearest)), 3)


def table(name: str, function: Callable[[mp.mpf], mp.mpf], points: list[float]) -> None:
    rows = [(x, *rounded(function(mp.mpf(x)))) for x in points]
    write("core", name, f"x, {name}(x), {SOURCE}", rows)


def pair_table(
    name: str, function: Callable[[mp.mpf, mp.mpf], mp.mpf], pairs: list[tuple[float, float]]
) -> None:
    rows = [(a, b, *rounded(function(mp.mpf(a), mp.mpf(b)))) for a, b in pairs]
    write("core", name, f"a, b, {name}(a, b), {SOURCE}", rows)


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
table("tan", mp.tan, angles[::3])

small = signed_powers(-60, 0, 40) + spread(-0.03, 0.03, 40) + spread(-1, 1, 40)
moderate = small + spread(-4, 4, 30) + spread(-700, 700, 20)
large = [abs(x) for x in signed_powers(0, 1000, 30)]
positive = [1 + x for x in small] + large + [1 / x for x in large]
table("exp2", lambda x: 2**x, moderate)
table("exp_m1", mp.expm1, moderate)
table("ln_1p", mp.log1p, small + large)
table("log2", lambda x: mp.log(x, 2), positive)
table("log10", mp.log10, positive)
table("atan", mp.atan, moderate + large)
table("sinh", mp.sinh, moderate)
table("cosh", mp.cosh, moderate)
table("tanh", mp.tanh, [*moderate, 2.9779138978009505])
table("asinh", mp.asinh, moderate + large)
table("acosh", mp.acosh, [1 + abs(x) for x in small] + large)
table("atanh", mp.atanh, small)

# Exponents that take the power anywhere in the range of a double.
bases = [x for x in positive if x != 1]
powers = [(x, rng.uniform(-700, 700) / math.log(x)) for x in bases]
# Whole exponents a little above 2^31, of either sign of base, near the ends of that range.
for y in (float(round(y)) for y in spread(2.2e9, 3.5e9, 40)):
    powers.append(
        (rng.choice([-1, 1]) * math.exp(rng.choice([-1, 1]) * rng.uniform(600, 707) / y), y)
    )
pair_table("powf", mp.power, powers)
pair_table("atan2", mp.atan2, [(y, rng.choice(moderate)) for y in moderate])
