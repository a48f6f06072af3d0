"""Tables of special functions from mpmath."""

import random

import mpmath as mp
from common import write

mp.mp.dps = 60
rng = random.Random(1)
SOURCE = "by scripts/tables/special.py"


def spread(low: float, high: float, count: int) -> list[float]:
    return [rng.uniform(low, high) for _ in range(count)]


def decades(low: float, high: float, count: int) -> list[float]:
    return [10**e for e in spread(low, high, count)]


def normal_quantile(p: float) -> mp.mpf:
    tail = min(mp.mpf(p), 1 - mp.mpf(p))
    z = mp.findroot(lambda x: mp.log(mp.ncdf(x) / tail), -mp.sqrt(-2 * mp.log(2 * tail)))
    return z if p < 0.5 else -z


write(
    "core",
    "normal_cdf",
    f"x, cdf; {SOURCE}",
    [(x, mp.ncdf(x)) for x in spread(-37.5, 9, 120) + spread(-2, 2, 30)],
)
chances = spread(0, 1, 60) + decades(-320, -1, 60) + decades(-14, -1, 40)
write(
    "core",
    "normal_quantile",
    f"p, quantile; {SOURCE}",
    [(p, normal_quantile(p)) for p in chances + [1 - p for p in decades(-15, -1, 20)]],
)
