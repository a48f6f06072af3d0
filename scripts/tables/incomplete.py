"""Tables of the incomplete gamma and beta functions and their inverses, from mpmath.

mpmath's own functions give up at large shapes, so the tails come from Gauss's continued fractions
at 60 digits. `python incomplete.py N` makes tables N times as large, for a closer look.
"""

import random
import sys
from collections.abc import Callable

import mpmath as mp
from common import write
from scipy import special

mp.mp.dps = 60
rng = random.Random(1)
SOURCE = "by scripts/tables/incomplete.py"
TINY = mp.mpf("1e-200")


def fraction(numerator: Callable[[int], mp.mpf]) -> mp.mpf:
    """1 / (1 + d(1) / (1 + d(2) / ...))."""
    value, up, down, change = mp.mpf(1), mp.mpf(1), mp.mpf(0), mp.mpf(1)
    for n in range(1, 10**6):
        d = numerator(n)
        up, down = 1 + d / up or TINY, 1 / (1 + d * down or TINY)
        value *= up * down
        if abs(up * down - 1) + change < 1e-45:
            return 1 / value
        change = abs(up * down - 1)
    raise ArithmeticError("no convergence")


def gamma_tails(a: mp.mpf, x: mp.mpf) -> tuple[mp.mpf, mp.mpf, mp.mpf]:
    """P, Q and the density."""
    kernel = mp.exp(a * mp.log(x) - x - mp.loggamma(a))
    if x > a + 10:
        upper = kernel / x * fraction(lambda n: (n // 2 + n % 2 * (1 - a)) / x)
        return 1 - upper, upper, kernel / x

    def step(n: int) -> mp.mpf:
        return (-(a + n // 2) if n % 2 else n // 2) * x / ((a + n - 1) * (a + n))

    lower = kernel / a * fraction(step)
    return lower, 1 - lower, kernel / x


def beta_tails(a: mp.mpf, b: mp.mpf, x: mp.mpf) -> tuple[mp.mpf, mp.mpf, mp.mpf]:
    """Both tails and the density."""
    if x > (a + 1) / (a + b + 2):
        upper, lower, density = beta_tails(b, a, 1 - x)
        return lower, upper, density

    def step(n: int) -> mp.mpf:
        m = n // 2
        return (-(a + m) * (a + b + m) if n % 2 else m * (b - m)) * x / ((a + n - 1) * (a + n))

    kernel = mp.exp(a * mp.log(x) + b * mp.log1p(-x) - mp.log(mp.beta(a, b)))
    lower = kernel / a * fraction(step)
    return lower, 1 - lower, kernel / x / (1 - x)


def shape() -> float:
    return 10 ** rng.choice([rng.uniform(-8, 8), rng.uniform(-1, 3)])


def probability() -> float:
    return 10 ** -rng.choice([rng.uniform(0, 300), rng.uniform(0, 10), rng.uniform(0, 1)])


def row(x: float, tails: tuple[mp.mpf, mp.mpf, mp.mpf]) -> list[float]:
    """x, both tails, and the exact point for the smaller tail once that is rounded."""
    lower, upper, density = tails
    miss = float(lower) - lower if lower < upper else upper - float(upper)
    return [x, lower, upper, x + miss / density]


def gamma_row() -> list[float] | None:
    a = shape()
    inverse = rng.choice([special.gammaincinv, special.gammainccinv])
    x = float(
        rng.choice([inverse(a, probability()), inverse(a, probability()), a + rng.uniform(0, 3)])
    )
    if not x > 1e-300:
        return None
    return [a, *row(x, gamma_tails(mp.mpf(a), mp.mpf(x)))]


def beta_row() -> list[float] | None:
    a, b = shape(), shape()
    inverse = rng.choice([special.betaincinv, special.betainccinv])
    switch = (a + rng.uniform(0, 2)) / (a + b + 2)
    x = float(rng.choice([inverse(a, b, probability()), inverse(a, b, probability()), switch]))
    if not 1e-300 < x < 1:
        return None
    return [a, b, *row(x, beta_tails(mp.mpf(a), mp.mpf(b), mp.mpf(x)))]


def student_row() -> list[float] | None:
    df, t = 10 ** rng.uniform(-3, 8), -(10 ** rng.choice([rng.uniform(-3, 2), rng.uniform(0, 300)]))
    half = mp.mpf(df) / 2
    return [df, t, beta_tails(half, mp.mpf(0.5), df / (df + mp.mpf(t) ** 2))[0] / 2, 0.5, 0]


def rows(make: Callable[[], list[float] | None], count: int) -> list[list[float]]:
    size = int(sys.argv[1]) if len(sys.argv) > 1 else 1
    made: list[list[float]] = []
    while len(made) < count * size:
        if (found := make()) and min(found[-3:-1]) > 1e-300:
            made.append(found)
    return made


if __name__ == "__main__":
    write("core", "incomplete_gamma", f"a, x, P, Q, inverse; {SOURCE}", rows(gamma_row, 250))
    write("core", "incomplete_beta", f"a, b, x, P, Q, inverse; {SOURCE}", rows(beta_row, 400))
    write("core", "student_t", f"df, t, cdf; {SOURCE}", [r[:3] for r in rows(student_row, 80)])
