"""Roots, integrals and minima from mpmath, with the evaluations that SciPy takes to find them.

The problems are in the same order as in the tests of crates/numeric.
"""

from __future__ import annotations

import warnings
from collections.abc import Callable
from typing import Any

import mpmath as mp
import numpy as np
from common import write
from scipy import integrate, optimize

mp.mp.dps = 40
warnings.simplefilter("ignore", RuntimeWarning)
SOURCE = "by scripts/tables/solvers.py"
INF = float("inf")

# A function takes x and the module to take its maths from.
Function = Callable[[Any, Any], Any]

ROOTS: list[tuple[Function, float, float]] = [
    (lambda y, m: 0.25 + y * y + y / 19 - 18, 0, 100),
    (lambda x, m: m.cos(x) - x, 0, 1),
    (lambda x, m: x**3 - 2 * x - 5, 2, 3),
    (lambda x, m: m.exp(x) - 1e10, -50, 100),
    (lambda x, m: x**12 - 0.2, 0, 5),
    (lambda x, m: (x - 0.3) ** 3, -1, 2),
    (lambda x, m: m.tanh(1000 * (x - 0.123)), -10, 10),
    (lambda x, m: m.log(x) + 9, 1e-12, 1e6),
    (lambda x, m: (x - 1.1) * m.exp(-x * x), -20, 21),
    (lambda x, m: 2 / x - 0.545, 1, 5),
    (lambda x, m: m.sin(x) - x / 2, 1.6, 3.2),
    (lambda x, m: (x - 0.7) / m.sqrt(abs(x - 0.7) + 1e-300), 0, 10),
]

# Each has its exact value, or None where mpmath's quadrature is safe.
INTEGRALS: list[tuple[Function, float, float, Any]] = [
    (lambda y, m: (m.cosh(y) - 0.1) ** -9, 0, INF, None),
    (lambda x, m: m.exp(-x * x / 2), -1.96, 1.96, None),
    (lambda x, m: m.exp(-x * x / 2), -INF, INF, mp.sqrt(2 * mp.pi)),
    (lambda x, m: m.exp(-x * x / 2), 10, INF, mp.sqrt(2 * mp.pi) * mp.ncdf(-10)),
    (lambda x, m: 1 / (1 + x * x), -INF, 2, mp.atan(2) + mp.pi / 2),
    (lambda x, m: 1 / m.sqrt(x), 0, 1, 2),
    (lambda x, m: x**-0.9, 0, 1, 1 / (1 + mp.mpf(-0.9))),
    (lambda x, m: m.log(x), 0, 1, -1),
    (lambda x, m: m.log(x) / m.sqrt(x), 0, 1, -4),
    (lambda x, m: 1 / m.sqrt(x * (1 - x)), 0, 1, mp.pi),
    (lambda x, m: m.sqrt(1 - x * x), -1, 1, mp.pi / 2),
    (lambda x, m: m.log(x) * m.log(1 - x), 0, 1, 2 - mp.pi**2 / 6),
    (lambda x, m: m.exp(-x) / m.sqrt(x), 0, INF, mp.sqrt(mp.pi)),
    (lambda x, m: x**-1.1, 1, INF, 1 / (mp.mpf(1.1) - 1)),
    (lambda x, m: m.log(x) / (1 + 100 * x * x), 0, INF, -mp.pi * mp.log(10) / 20),
    (lambda x, m: m.cos(100 * m.sin(x)), 0, np.pi, mp.pi * mp.besselj(0, 100)),
    (lambda x, m: 1 / (1e-6 + (x - 0.3) ** 2), 0, 1, 1000 * (mp.atan(700) + mp.atan(300))),
    (lambda x, m: abs(x - 1 / 3) ** -0.5, 0, 1, 2 * (1 + mp.sqrt(2)) / mp.sqrt(3)),
    (lambda x, m: abs(x - 0.4), 0, 1, 0.26),
    (lambda x, m: m.exp(-x / 1000), 0, INF, 1000),
    (lambda x, m: x**4 * m.exp(-x), 0, INF, 24),
    (lambda x, m: m.exp(m.cos(x)), 0, 2 * np.pi, 2 * mp.pi * mp.besseli(0, 1)),
]

MINIMA: list[tuple[Function, float, float]] = [
    (lambda x, m: -m.log(1 + m.log(x)) / m.log(1 + x), 2, 8),
    (lambda x, m: (x - 2) ** 2, -10, 10),
    (lambda x, m: m.cos(x), 0.5, 6),
    (lambda x, m: x - m.log(x), 1e-3, 100),
    (lambda x, m: m.exp(x) - 5 * x, -30, 30),
    (lambda x, m: (x - 0.7) ** 4, -1, 3),
    (lambda x, m: abs(x - 0.3), -1, 2),
    (lambda x, m: -m.exp(-((x - 1) ** 2)), -3, 4),
]


def bisect(f: Callable[[Any], Any], low: float, high: float) -> mp.mpf:
    a, b = mp.mpf(low), mp.mpf(high)
    for _ in range(120):
        middle = (a + b) / 2
        a, b = (middle, b) if (f(middle) < 0) == (f(a) < 0) else (a, middle)
    return a


def root(f: Function, low: float, high: float) -> tuple[float, int]:
    result = optimize.brentq(f, low, high, (np,), xtol=1e-12, maxiter=500, full_output=True)[1]
    return bisect(lambda x: f(x, mp), low, high), result.function_calls


def integral(f: Function, low: float, high: float, exact: mp.mpf | None) -> tuple[float, int]:
    result = integrate.quad(f, low, high, (np,), full_output=1, epsabs=0, epsrel=1e-10, limit=500)
    if exact is None:
        exact = mp.quad(lambda x: f(x, mp), [low, 1, min(high, 40)])
    assert abs(result[0] / exact - 1) < 1e-9
    return exact, result[2]["neval"]


def minimum(f: Function, low: float, high: float) -> tuple[float, int]:
    options = {"xatol": 1e-11}
    result = optimize.minimize_scalar(f, bounds=(low, high), args=(np,), options=options)
    return bisect(lambda x: f(x + 1e-15, mp) - f(x - 1e-15, mp), low, high), result.nfev


write("numeric", "roots", f"root, evaluations; {SOURCE}", [root(*p) for p in ROOTS])
write("numeric", "integrals", f"value, evaluations; {SOURCE}", [integral(*p) for p in INTEGRALS])
write("numeric", "minima", f"point, evaluations; {SOURCE}", [minimum(*p) for p in MINIMA])
