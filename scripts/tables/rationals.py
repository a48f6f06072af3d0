"""Fits the rational functions in buffon-core's `special`, and prints their coefficients.

Each is a least-squares fit of the relative error at Chebyshev points, made linear by weighting with
the denominator of the pass before (the iteration of Sanathanan and Koerner).
"""

from collections.abc import Callable

import mpmath as mp

mp.mp.dps = 60
POINTS = 100
PASSES = 6


def value(coefficients: list[mp.mpf], x: mp.mpf) -> mp.mpf:
    return mp.polyval(coefficients[::-1], x)


def chebyshev(low: float, high: float) -> list[mp.mpf]:
    shares = [(1 - mp.cos(mp.pi * (j + 0.5) / POINTS)) / 2 for j in range(POINTS)]
    return [low + (high - low) * share for share in shares]


def fit(name: str, function: Callable[[mp.mpf], mp.mpf], points: list[mp.mpf], degree: int) -> None:
    """Prints the rational function of this degree that is nearest to `function` at the points."""
    values = [function(x) for x in points]
    numerator, denominator = [mp.mpf(1)], [mp.mpf(1)]
    for _ in range(PASSES):
        rows, targets = [], []
        for x, y in zip(points, values, strict=True):
            weight = 1 / (y * value(denominator, x))
            powers = [weight * x**k for k in range(degree + 1)]
            rows.append(powers + [-y * power for power in powers[1:]])
            targets.append(weight * y)
        solution = list(mp.qr_solve(mp.matrix(rows), mp.matrix(targets))[0])
        numerator, denominator = solution[: degree + 1], [mp.mpf(1), *solution[degree + 1 :]]

    errors = [
        abs(value(numerator, x) / value(denominator, x) / y - 1)
        for x, y in zip(points, values, strict=True)
    ]
    print(f"{name}: relative error {mp.nstr(max(errors), 2)}")
    print("numerator:", [float(coefficient) for coefficient in numerator])
    print("denominator:", [float(coefficient) for coefficient in denominator])


def ln_gamma_over_zeros(a: mp.mpf) -> mp.mpf:
    return mp.loggamma(1 + a) / (a * (a - 1))


def stirling_error(x: mp.mpf) -> mp.mpf:
    return mp.loggamma(x) - (x - 0.5) * mp.log(x) + x - mp.log(2 * mp.pi) / 2


def scaled_normal_tail(z: mp.mpf) -> mp.mpf:
    return mp.ncdf(-z) * mp.exp(z * z / 2)


fit("ln Γ(1 + a) / a(a − 1)", ln_gamma_over_zeros, chebyshev(0, 1), 6)
fit("Stirling's error", stirling_error, [1 / t for t in chebyshev(0.1, 1)], 7)
# The tail changes fastest near 0, so the points are spread evenly in 1 / (z + 4).
fit("Φ(−z)·exp(z²/2)", scaled_normal_tail, [1 / t - 4 for t in chebyshev(1 / 40, 1 / 4)], 10)
