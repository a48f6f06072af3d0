"""Densities, tails and moments of every named distribution, from its definition in mpmath.

The parameters lie on each side of every switch of algorithm, and at the extremes. Each case is a
line "name parameters", a line with the mean and variance, and for each point a line
"x ln-density cdf survival ln-cdf ln-survival". Some tails underflow, but for their logarithms.

The whole table takes a minute or two. `python laws.py NAME…` remakes only those distributions,
and any new cases.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Sequence
from typing import NamedTuple

import mpmath as mp
from common import numbers, table_path, write_lines
from compound import (
    beta_binomial_values,
    noncentral_f_values,
    noncentral_t_values,
    skew_normal_values,
)
from incomplete import beta_tails, gamma_tails

mp.mp.dps = 60
INF, NAN, HALF = mp.inf, mp.nan, mp.mpf(0.5)
# Below this, the working precision and the caps on hazards no longer serve.
MIN_LN_TAIL = -1e19

Values = tuple[mp.mpf, mp.mpf, mp.mpf]


class Law(NamedTuple):
    """`at` gives the lower tail, the upper tail and the density."""

    at: Callable[[mp.mpf], Values]
    mean: mp.mpf
    variance: mp.mpf
    low: mp.mpf = -INF
    high: mp.mpf = INF
    is_count: bool = False


def from_hazard(hazard: mp.mpf, rate: mp.mpf) -> Values:
    return -mp.expm1(-hazard), mp.exp(-hazard), rate * mp.exp(-hazard)


def scaled(values: Values, slope: mp.mpf) -> Values:
    lower, upper, density = values
    return (lower, upper, density * slope) if slope > 0 else (upper, lower, -density * slope)


def placed(tail: Callable[[mp.mpf], Values], m: mp.mpf, s: mp.mpf, mean: mp.mpf, v: mp.mpf) -> Law:
    return Law(lambda x: scaled(tail((x - m) / s), 1 / s), m + s * mean, s * s * v)


def z_values(z: mp.mpf) -> Values:
    return mp.ncdf(z), mp.ncdf(-z), mp.npdf(z)


def uniform(a: mp.mpf, b: mp.mpf) -> Law:
    w = b - a
    return Law(lambda x: ((x - a) / w, (b - x) / w, 1 / w), a + w / 2, w * w / 12, a, b)


def normal(m: mp.mpf, s: mp.mpf) -> Law:
    return placed(z_values, m, s, 0, 1)


def truncated_normal(m: mp.mpf, s: mp.mpf, low: mp.mpf, high: mp.mpf) -> Law:
    def mass(a: mp.mpf, b: mp.mpf) -> mp.mpf:
        return mp.ncdf(-a) - mp.ncdf(-b) if a > 0 else mp.ncdf(b) - mp.ncdf(a)

    a, b = (low - m) / s, (high - m) / s
    total = mass(a, b)
    first = (mp.npdf(a) - mp.npdf(b)) / total
    second = 1 + sum(k * z * mp.npdf(z) for k, z in [(1, a), (-1, b)] if mp.isfinite(z)) / total

    def at(x: mp.mpf) -> Values:
        z = (x - m) / s
        return mass(a, z) / total, mass(z, b) / total, mp.npdf(z) / total / s

    return Law(at, m + s * first, s * s * (second - first**2), low, high)


def half_normal(s: mp.mpf) -> Law:
    def at(x: mp.mpf) -> Values:
        return mp.erf(x / s / mp.sqrt(2)), 2 * mp.ncdf(-x / s), 2 * mp.npdf(x / s) / s

    return Law(at, s * mp.sqrt(2 / mp.pi), s * s * (1 - 2 / mp.pi), 0)


def log_normal(m: mp.mpf, s: mp.mpf) -> Law:
    mean = mp.exp(m + s * s / 2)
    variance = mean**2 * mp.expm1(s * s)
    return Law(lambda x: scaled(z_values((mp.log(x) - m) / s), 1 / (s * x)), mean, variance, 0)


def exponential(rate: mp.mpf) -> Law:
    return Law(lambda x: from_hazard(rate * x, rate), 1 / rate, rate**-2, 0)


def gamma(a: mp.mpf, rate: mp.mpf) -> Law:
    return Law(lambda x: scaled(gamma_tails(a, x * rate), rate), a / rate, a / rate**2, 0)


def chi_square(df: mp.mpf) -> Law:
    return gamma(df / 2, HALF)


def inverse_gamma(a: mp.mpf, s: mp.mpf) -> Law:
    mean = s / (a - 1) if a > 1 else INF
    variance = mean**2 / (a - 2) if a > 2 else INF
    return Law(lambda x: scaled(gamma_tails(a, s / x), -s / x**2), mean, variance, 0)


def beta(a: mp.mpf, b: mp.mpf) -> Law:
    return Law(lambda x: beta_tails(a, b, x), a / (a + b), a * b / (a + b) ** 2 / (a + b + 1), 0, 1)


def odds_tails(a: mp.mpf, b: mp.mpf, odds: mp.mpf, slope: mp.mpf) -> Values:
    """The beta distribution at odds / (1 + odds), where `slope` is the odds' derivative."""
    if odds > 1:
        return odds_tails(b, a, 1 / odds, -slope / odds**2)
    return scaled(beta_tails(a, b, odds / (1 + odds)), slope / (1 + odds) ** 2)


def fisher_f(m: mp.mpf, n: mp.mpf) -> Law:
    if INF in (m, n):
        return gamma(m / 2, m / 2) if n == INF else inverse_gamma(n / 2, n / 2)
    mean = n / (n - 2) if n > 2 else INF
    variance = 2 * mean**2 * (m + n - 2) / (m * (n - 4)) if n > 4 else INF
    return Law(lambda x: odds_tails(m / 2, n / 2, m * x / n, m / n), mean, variance, 0)


def student_t(df: mp.mpf) -> Law:
    def at(t: mp.mpf) -> Values:
        _, both, density = odds_tails(HALF, df / 2, t * t / df, 2 * abs(t) / df)
        return scaled((both / 2, 1 - both / 2, density / 2), -mp.sign(t))

    if df == INF:
        return normal(mp.mpf(0), mp.mpf(1))
    return Law(at, 0 if df > 1 else NAN, df / (df - 2) if df > 2 else INF if df > 1 else NAN)


def noncentral_chi_square(df: mp.mpf, nc: mp.mpf) -> Law:
    def at(x: mp.mpf) -> Values:
        # Neighbouring shapes differ by one term, which is summed from the side where it is small.
        last = int(nc / 2 + mp.sqrt(nc * x) + 50 * mp.sqrt(nc) + 200)
        weight, term = mp.exp(-nc / 2), gamma_tails(df / 2, x / 2)[2]
        upper, weights, terms = [gamma_tails(df / 2, x / 2)[1]], [], []
        for j in range(last):
            weights.append(weight)
            terms.append(term)
            weight, term = weight * nc / 2 / (j + 1), term * x / (df + 2 * j)
            upper.append(upper[-1] + term)
        lower = [gamma_tails(df / 2 + last - 1, x / 2)[0]]
        for term in terms[:0:-1]:
            lower.append(lower[-1] + term)
        return mp.fdot(weights, lower[::-1]), mp.fdot(weights, upper), mp.fdot(weights, terms) / 2

    return Law(at, df + nc, 2 * df + 4 * nc, 0)


def cauchy(m: mp.mpf, s: mp.mpf) -> Law:
    def tail(z: mp.mpf) -> Values:
        return mp.atan2(1, -z) / mp.pi, mp.atan2(1, z) / mp.pi, 1 / (mp.pi * (1 + z * z))

    return placed(tail, m, s, NAN, NAN)


def laplace(m: mp.mpf, s: mp.mpf) -> Law:
    def tail(z: mp.mpf) -> Values:
        outer = mp.exp(-abs(z)) / 2
        return scaled((outer, 1 - outer, outer), 1 if z < 0 else -1)

    return placed(tail, m, s, 0, 2)


def logistic(m: mp.mpf, s: mp.mpf) -> Law:
    def tail(z: mp.mpf) -> Values:
        return mp.sigmoid(z), mp.sigmoid(-z), mp.sigmoid(z) * mp.sigmoid(-z)

    return placed(tail, m, s, 0, mp.pi**2 / 3)


def gumbel(m: mp.mpf, s: mp.mpf) -> Law:
    def tail(z: mp.mpf) -> Values:
        hazard = mp.exp(min(-z, 50))  # Points so far out are not kept.
        return scaled(from_hazard(hazard, hazard), -1)

    return placed(tail, m, s, mp.euler, mp.pi**2 / 6)


def weibull(k: mp.mpf, s: mp.mpf) -> Law:
    def at(x: mp.mpf) -> Values:
        hazard = min((x / s) ** k, 1e20)
        return from_hazard(hazard, k * hazard / x)

    mean = s * mp.gamma(1 + 1 / k)
    return Law(at, mean, s * s * mp.gamma(1 + 2 / k) - mean**2, 0)


def rayleigh(s: mp.mpf) -> Law:
    return weibull(mp.mpf(2), s * mp.sqrt(2))


def pareto(a: mp.mpf, m: mp.mpf) -> Law:
    mean = a * m / (a - 1) if a > 1 else INF
    variance = mean**2 / (a * (a - 2)) if a > 2 else INF
    return Law(lambda x: from_hazard(a * mp.log(x / m), a / x), mean, variance, m)


def triangular(a: mp.mpf, c: mp.mpf, b: mp.mpf) -> Law:
    def at(x: mp.mpf) -> Values:
        end = a if x < c else b
        with mp.workdps(700):
            density = 2 * (x - end) / (c - end) / (b - a)
            outer = density * abs(x - end) / 2
            return scaled((outer, 1 - outer, density), 1 if x < c else -1)

    return Law(at, (a + b + c) / 3, (a * a + b * b + c * c - a * b - a * c - b * c) / 18, a, b)


def inverse_gaussian(m: mp.mpf, shape: mp.mpf) -> Law:
    def at(x: mp.mpf) -> Values:
        with mp.workdps(150):
            root = mp.sqrt(shape / x)
            z, mirror = root * (x / m - 1), mp.exp(2 * shape / m) * mp.ncdf(-root * (x / m + 1))
            if -z * z / 2 < MIN_LN_TAIL:
                raise OverflowError
            return mp.ncdf(z) + mirror, mp.ncdf(-z) - mirror, root / x * mp.npdf(z)

    return Law(at, m, m**3 / shape, 0)


def von_mises(m: mp.mpf, kappa: mp.mpf) -> Law:
    def integral(start: mp.mpf, power: int) -> mp.mpf:
        step = 1 / (1 + mp.sqrt(kappa) + kappa * mp.sin(start))
        cuts = [start + step * k for k in (0, 2, 8, 30, 100) if start + step * k < mp.pi]
        with mp.workdps(30):
            area = mp.quad(
                lambda t: t**power * mp.exp(kappa * (mp.cos(t) - mp.cos(start))), [*cuts, mp.pi]
            )
        return area * density(start)

    def density(angle: mp.mpf) -> mp.mpf:
        return mp.exp(kappa * mp.cos(angle)) / (2 * mp.pi * mp.besseli(0, kappa))

    def at(x: mp.mpf) -> Values:
        outer = integral(abs(x - m), 0)
        return scaled((outer, 1 - outer, density(x - m)), 1 if x < m else -1)

    # The ends are left out: rounding them to doubles is a large share of a tail beside them.
    return Law(at, m, 2 * integral(mp.mpf(0), 2), m - 3.1, m + 3.1)


def noncentral_t(df: mp.mpf, nc: mp.mpf) -> Law:
    mean = nc * mp.sqrt(df / 2) * mp.rf(df / 2, -HALF) if df > 1 else NAN
    variance = df * (1 + nc * nc) / (df - 2) - mean**2 if df > 2 else INF if df > 1 else NAN
    return Law(lambda t: noncentral_t_values(df, nc, t), mean, variance)


def noncentral_f(m: mp.mpf, n: mp.mpf, nc: mp.mpf) -> Law:
    mean = n * (m + nc) / (m * (n - 2)) if n > 2 else INF
    spread = (m + nc) ** 2 + (m + 2 * nc) * (n - 2)
    variance = 2 * spread * (n / m) ** 2 / ((n - 2) ** 2 * (n - 4)) if n > 4 else INF
    return Law(lambda x: noncentral_f_values(m, n, nc, x), mean, variance, 0)


def reduced(m: mp.mpf, s: mp.mpf, xi: mp.mpf, x: mp.mpf) -> tuple[mp.mpf, mp.mpf]:
    """The reduced variate of the extreme-value families, and its derivative."""
    with mp.workdps(400):
        z = (x - m) / s
        return mp.log1p(xi * z) / xi if xi else z, 1 / (s * (1 + xi * z))


def generalized_extreme_value(m: mp.mpf, s: mp.mpf, xi: mp.mpf) -> Law:
    standard = gumbel(mp.mpf(0), mp.mpf(1))

    def at(x: mp.mpf) -> Values:
        y, slope = reduced(m, s, xi, x)
        return scaled(standard.at(y), slope)

    if xi == 0:
        return gumbel(m, s)
    with mp.workdps(700):
        first, second = (mp.gamma(1 - k * xi) if k * xi < 1 else INF for k in (1, 2))
        mean = m + s * (first - 1) / xi
        variance = (second - first**2) * (s / xi) ** 2 if second < INF else INF
    return Law(at, mean, variance, *sorted([m - s / xi, xi * INF]))


def generalized_pareto(m: mp.mpf, s: mp.mpf, xi: mp.mpf) -> Law:
    mean = m + s / (1 - xi) if xi < 1 else INF
    variance = (s / (1 - xi)) ** 2 / (1 - 2 * xi) if xi < HALF else INF
    high = m - s / xi if xi < 0 else INF
    return Law(lambda x: from_hazard(*reduced(m, s, xi, x)), mean, variance, m, high)


def skew_normal(m: mp.mpf, s: mp.mpf, shape: mp.mpf) -> Law:
    mean = shape * mp.sqrt(2 / mp.pi / (1 + shape**2))
    return placed(lambda z: skew_normal_values(shape, z), m, s, mean, 1 - mean**2)


def half_cauchy(s: mp.mpf) -> Law:
    def at(x: mp.mpf) -> Values:
        return 2 * mp.atan2(x, s) / mp.pi, 2 * mp.atan2(s, x) / mp.pi, 2 * s / mp.pi / (s**2 + x**2)

    return Law(at, INF, INF, 0)


def poisson(m: mp.mpf) -> Law:
    return Law(lambda k: scaled(gamma_tails(k + 1, m), -1), m, m, 0, INF, True)


def binomial(n: mp.mpf, p: mp.mpf) -> Law:
    def at(k: mp.mpf) -> Values:
        return scaled(beta_tails(k + 1, n - k, p), -(1 - p) / (n - k))

    return Law(at, n * p, n * p * (1 - p), 0, n, True)


def beta_binomial(n: mp.mpf, a: mp.mpf, b: mp.mpf) -> Law:
    variance = n * a * b * (a + b + n) / ((a + b) ** 2 * (a + b + 1))
    return Law(lambda k: beta_binomial_values(n, a, b, k), n * a / (a + b), variance, 0, n, True)


def negative_binomial(r: mp.mpf, p: mp.mpf) -> Law:
    mean = r * (1 - p) / p
    return Law(lambda k: scaled(beta_tails(r, k + 1, p), p / (r + k)), mean, mean / p, 0, INF, True)


def geometric(p: mp.mpf) -> Law:
    def at(k: mp.mpf) -> Values:
        return from_hazard(-k * mp.log1p(-p), p / (1 - p))

    return Law(at, 1 / p, (1 - p) / p**2, 1, INF, True)


def hypergeometric(total: mp.mpf, marked: mp.mpf, n: mp.mpf) -> Law:
    low, high, mean = max(0, marked + n - total), min(marked, n), n * marked / total

    def chance(k: mp.mpf) -> mp.mpf:
        return mp.binomial(marked, k) * mp.binomial(total - marked, n - k) / mp.binomial(total, n)

    def at(k: mp.mpf) -> Values:
        step, j = (-1, k) if k < mean else (1, k + 1)
        outer = mp.mpf(0)
        while low <= j <= high and (term := chance(j)) > 1e-25 * outer:
            outer, j = outer + term, j + step
        return scaled((outer, 1 - outer, chance(k)), -step)

    return Law(at, mean, mean * (1 - marked / total) * (total - n) / (total - 1), low, high, True)


def zipf(n: mp.mpf, s: mp.mpf) -> Law:
    def part(s: mp.mpf, first: mp.mpf, last: mp.mpf) -> mp.mpf:
        if last - first < 2000:
            return mp.fsum((first + j) ** -s for j in range(int(last - first) + 1))
        if s == 1:
            return mp.harmonic(last) - mp.harmonic(first - 1)
        return part(s, first, first + 499) + mp.sumem(
            lambda k: k**-s,
            [first + 500, last],
            integral=(last ** (1 - s) - (first + 500) ** (1 - s)) / (1 - s),
        )

    one = mp.mpf(1)
    total = part(s, one, n)
    mean = part(s - 1, one, n) / total

    def at(k: mp.mpf) -> Values:
        return part(s, one, k) / total, part(s, k + 1, n) / total, k**-s / total

    return Law(at, mean, part(s - 2, one, n) / total - mean**2, 1, n, True)


inf = float("inf")
CASES: dict[Callable[..., Law], Sequence[tuple[float, ...]]] = {
    uniform: [(0, 1), (-3, 7), (1e4, 1e4 + 1), (0, 1e-290), (-1.7e308, 1.7e308)],
    normal: [(0, 1), (-3, 2), (0, 1e-290), (1e306, 1e306)],
    truncated_normal: [
        *[(0, 1, a, b) for a, b in [(10, 11), (100, 101), (35, inf), (-11, -10), (-101, -100)]],
        *[(0, 1, a, b) for a, b in [(-inf, -35), (-1, 1.7), (-0.01, 1.8), (0, inf), (3, 3.4)]],
        *[(0, 1, a, b) for a, b in [(0, 1.8), (-inf, inf), (5, 5.000001)]],
        (-1e8, 2, 0, inf),
    ],
    half_normal: [(2,)],
    log_normal: [(0.3, 1.2), (0, 1e-3), (5, 100)],
    exponential: [(1,), (0.3,), (1e-300,), (1e280,)],
    gamma: [(a, 0.5) for a in (1e-8, 0.01, 0.5, 0.999, 1, 2.5, 300, 1e8)] + [(2.5, 1), (3, 1e250)],
    chi_square: [(1,), (7,)],
    inverse_gamma: [(0.01, 1), (1.5, 2), (30, 3)],
    beta: [(2, 5), (1, 1), (0.5, 0.5), (0.99, 3), (3, 0.3), (1e-3, 1e-2), (200, 2), (1e6, 1e8)],
    fisher_f: [(3, 10), (1, 1), (0.1, 5), (1e4, 1e5), (5, inf), (inf, 7)],
    student_t: [(0.02,), (1,), (1.99,), (2,), (4.5,), (1e8,), (inf,)],
    noncentral_chi_square: [(3, 2), (1, 5), (0.3, 0.1), (1.01, 0), (10, 1000), (0.5, 500)],
    cauchy: [(0, 1), (2, 1e-3)],
    laplace: [(1, 3)],
    logistic: [(0, 1), (5, 0.1)],
    gumbel: [(1, 2)],
    weibull: [(0.05, 1), (1, 2), (2.2, 100), (1000, 1)],
    rayleigh: [(2,)],
    pareto: [(0.02, 1), (1.5, 3), (40, 0.1)],
    triangular: [(0, 1, 5), (0, 0, 1), (-2, 0, 0)],
    inverse_gaussian: [(2, 4), (1, 1e-8), (1, 0.1), (3, 1e6)],
    von_mises: [(0, 0), (1, 1e-6), (0, 0.7), (-2, 4), (0, 30), (0, 1e8)],
    noncentral_t: [(0.05, 1), (1.99, 30), (9, 2), (40, -25), (5, 1e6), (1e12, 4)],
    noncentral_f: [(3, 10, 2), (1, 1, 5), (0.1, 0.05, 0.3), (1.01, 1e12, 0), (10, 30, 1000)],
    generalized_extreme_value: [(1, 2, xi) for xi in (0, 1e-300, -1e-9, 0.14, -0.16, 0.4, 3, -2.5)]
    + [(2, 1, 0.5), (-1, 1, -1), (0, 1e-100, 0.03)],
    generalized_pareto: [(0, 2, xi) for xi in (0, -1e-300, 1e-9, 0.3, 50, -0.3, -1, -2.5)]
    + [(-2, 1, -0.5), (5, 1e-3, 0.7)],
    skew_normal: [(0, 1, a) for a in (0, 1e-9, -0.5, 1, -30, 1e7)] + [(3, 2, 4)],
    half_cauchy: [(2.5,), (1e-100,)],
    poisson: [(m,) for m in (1e-6, 0.5, 2, 3.99, 4, 14, 50, 1e4, 1e9)],
    binomial: [(1, 0.3), (100, 0.099), (100, 0.1), (20, 0.5), (100, 0.3), (100, 0.95), (1000, 0.7)]
    + [(16e6, 3.1444753148558566e-10), (1e9, 0.4), (2.0**53, 1e-14)],
    beta_binomial: [
        (1, 2, 3),
        (20, 2.5, 0.7),
        (100, 1e-4, 3e-4),
        (100, 1e-30, 2),
        (700, 1e14, 3e14),
    ]
    + [(3000, 0.3, 0.6), (2e4, 40.5, 900.5), (1e7, 2000, 1e9), (2.0**53, 1.5, 3)],
    negative_binomial: [(3, 0.25), (0.1, 0.01), (1e4, 0.9), (2.5, 1e-9)],
    geometric: [(0.999,), (0.25,), (1e-9,), (9e-10,), (5e-17,)],
    hypergeometric: [(52, 4, 5), (2, 1, 1), (100, 70, 20), (100, 30, 90), (60, 45, 50)]
    + [(1e12, 3, 4e11), (1e5, 4e4, 1e4), (1e7, 1e6, 5e4)],
    zipf: [(10, 0), (1000, 0.5), (1e6, 1), (1e12, 1.0000000000001), (2.0**53, 3.5), (50, 30)]
    + [(1e15, 80)],
}


def points(law: Law) -> list[float]:
    """Candidates at many distances from the centre and from each end."""
    finite_sd = mp.isfinite(law.variance) and mp.isfinite(law.mean)
    centre, sd = (law.mean, mp.sqrt(law.variance)) if finite_sd else (0, 1)
    scores = (-1e4, -60, -33, -12, -4, -1.3, -0.2, 0.3, 1.1, 5, 14, 35, 70, 500, 1e4)
    found = [centre + sd * z for z in scores]
    gaps = [1e-250, 1e-40, 1e-7, 0.03, 1.7, 1e5, 1e30, 1e250]
    if law.is_count:
        found += [law.low + g for g in gaps[3:6]]
        return sorted({float(mp.floor(x)) for x in found if x < 2**63})
    if sd > 0.01 * abs(centre) or law.high - law.low < 10:
        found += [law.low + g for g in [1e-305, *gaps]] + [law.high - g for g in gaps[:4]]
        found += [] if finite_sd else [k * g for g in gaps[2:] for k in (-1, 1)]
    return sorted({float(x) for x in found if mp.isfinite(x)})


def case(make: Callable[..., Law], parameters: tuple[float, ...]) -> list[str]:
    law = make(*map(mp.mpf, parameters))
    lines = [f"{make.__name__} {numbers(parameters)}", numbers([law.mean, law.variance])]
    for x in points(law):
        is_inside = law.low < x < law.high or (law.is_count and x == law.low)
        if is_inside and not (make is noncentral_chi_square and x > 1e4):
            try:
                lower, upper, density = law.at(mp.mpf(x))
            except OverflowError:
                continue  # The tail is too small even for mpmath.
            ln_lower = mp.log(lower) if lower < upper else mp.log1p(-upper)
            ln_upper = mp.log1p(-lower) if lower < upper else mp.log(upper)
            if min(ln_lower, ln_upper) > MIN_LN_TAIL:
                lines.append(numbers([x, mp.log(density), lower, upper, ln_lower, ln_upper]))
    assert len(lines) > 2, lines
    return [*lines, ""]


def saved_cases() -> dict[str, list[str]]:
    """The lines of each case in the present table, by its first line."""
    _header, table = table_path("variates", "laws").read_text(encoding="utf-8").split("\n", 1)
    cases = [text.strip().split("\n") for text in table.split("\n\n")]
    return {lines[0]: [*lines, ""] for lines in cases}


def main(names: list[str]) -> None:
    saved = saved_cases() if names else {}
    lines = []
    for make, cases in CASES.items():
        for parameters in cases:
            title = f"{make.__name__} {numbers(parameters)}"
            is_kept = title in saved and make.__name__ not in names
            lines += saved[title] if is_kept else case(make, parameters)
    write_lines("variates", "laws", "Cases of each law; see scripts/tables/laws.py", lines[:-1])


if __name__ == "__main__":
    main(sys.argv[1:])
