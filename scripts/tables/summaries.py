"""The mode, entropy, skewness and excess kurtosis of the named distributions, from mpmath.

Skewness and kurtosis come from raw moments, at a precision that survives their cancellation. Each
line is "name parameters: mode entropy skewness kurtosis", where NaN means undefined.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple

import mpmath as mp
from common import numbers, write_lines
from compound import find_peak, ln_normal_cdf

mp.mp.dps = 120
INF, NAN, HALF = mp.inf, mp.nan, mp.mpf(0.5)
Function = Callable[[mp.mpf], mp.mpf]


class Summary(NamedTuple):
    """`raw(k)` is the kth raw moment of the distribution, or of a shifted and scaled copy."""

    mode: mp.mpf
    entropy: mp.mpf
    raw: Callable[[int], mp.mpf]


def shape(raw: Callable[[int], mp.mpf]) -> list[mp.mpf]:
    m1, m2, m3, m4 = (raw(k) for k in (1, 2, 3, 4))
    if not mp.isfinite(m2) or m2 == m1**2:
        return [NAN, NAN]
    variance = m2 - m1**2
    third = m3 - 3 * m1 * m2 + 2 * m1**3
    fourth = INF if m4 == INF else m4 - 4 * m1 * m3 + 6 * m1**2 * m2 - 3 * m1**4
    return [third / variance**1.5, fourth / variance**2 - 3]


def by_integral(density: Function, cuts: Sequence[mp.mpf], mode: mp.mpf) -> Summary:
    """From a density that need not be normalised, integrated piece by piece between the cuts."""

    def integral(f: Function) -> mp.mpf:
        with mp.workdps(30):
            return mp.quad(lambda x: f(x) * density(x) if density(x) > 0 else 0, cuts)

    total = integral(lambda _: 1)
    width = max(abs(x - mode) for x in cuts)
    entropy = mp.log(total) - integral(lambda x: mp.log(density(x))) / total
    return Summary(mode, entropy, lambda k: integral(lambda x: ((x - mode) / width) ** k) / total)


def by_sum(ratio: Function, first: mp.mpf, last: mp.mpf) -> Summary:
    """From P(k + 1) / P(k), over the counts that matter."""
    with mp.workdps(50):
        weights = [mp.mpf(1)]
        for k in range(int(first), int(last)):
            weights.append(weights[-1] * ratio(mp.mpf(k)))
        total = mp.fsum(weights)
        entropy = -mp.fsum(w / total * mp.log(w / total) for w in weights if w > 0)
        peak = max(weights) * (1 - mp.mpf(10) ** -30)
        mode = next(j for j, w in enumerate(weights) if w >= peak)
        raw = [
            mp.fsum(w * (j - mode) ** k for j, w in enumerate(weights)) / total for k in range(5)
        ]
    return Summary(int(first) + mode, entropy, raw.__getitem__)


def around(mean: mp.mpf, variance: mp.mpf, low: mp.mpf, high: mp.mpf) -> tuple[mp.mpf, mp.mpf]:
    reach = 12 * mp.sqrt(variance) + 80
    return max(low, mp.floor(mean - reach)), min(high, mp.ceil(mean + reach))


def uniform(a: mp.mpf, b: mp.mpf) -> Summary:
    return Summary((a + b) / 2, mp.log(b - a), lambda k: 1 / mp.mpf(k + 1))


def normal(m: mp.mpf, s: mp.mpf) -> Summary:
    return Summary(m, mp.log(2 * mp.pi * mp.e * s * s) / 2, lambda k: mp.mpf([0, 1, 0, 3][k - 1]))


def truncated_normal(m: mp.mpf, s: mp.mpf, low: mp.mpf, high: mp.mpf) -> Summary:
    mode = min(max(m, low), high)
    step = s / (1 + abs(mode - m) / s)
    cuts = sorted({min(max(mode + step * k, low), high) for k in (-90, -20, -4, 0, 4, 20, 90)})
    return by_integral(lambda x: mp.exp(-(x - mode) * (x + mode - 2 * m) / s**2 / 2), cuts, mode)


def half_normal(s: mp.mpf) -> Summary:
    return truncated_normal(mp.mpf(0), s, mp.mpf(0), INF)


def log_normal(m: mp.mpf, s: mp.mpf) -> Summary:
    return Summary(mp.exp(m - s * s), normal(m, s).entropy + m, lambda k: mp.exp((k * s) ** 2 / 2))


def exponential(rate: mp.mpf) -> Summary:
    return gamma(mp.mpf(1), rate)


def gamma(a: mp.mpf, rate: mp.mpf) -> Summary:
    entropy = a - mp.log(rate) + mp.loggamma(a) + (1 - a) * mp.digamma(a)
    return Summary(max(a - 1, 0) / rate, entropy, lambda k: mp.rf(a, k))


def chi_square(df: mp.mpf) -> Summary:
    return gamma(df / 2, HALF)


def inverse_gamma(a: mp.mpf, s: mp.mpf) -> Summary:
    entropy = a + mp.log(s) + mp.loggamma(a) - (1 + a) * mp.digamma(a)
    return Summary(s / (a + 1), entropy, lambda k: 1 / mp.ff(a - 1, k) if a > k else INF)


def beta(a: mp.mpf, b: mp.mpf) -> Summary:
    psi = mp.digamma
    entropy = mp.log(mp.beta(a, b)) - (a - 1) * psi(a) - (b - 1) * psi(b) + (a + b - 2) * psi(a + b)
    mode = (a - 1) / (a + b - 2) if min(a, b) > 1 else HALF if a == b == 1 else int(b < a)
    return Summary(mode, entropy, lambda k: mp.rf(a, k) / mp.rf(a + b, k))


def fisher_f(m: mp.mpf, n: mp.mpf) -> Summary:
    a, b, psi = m / 2, n / 2, mp.digamma
    if b == INF:
        return gamma(a, a)
    if a == INF:
        return inverse_gamma(b, b)
    entropy = mp.log(mp.beta(a, b) * b / a) + (1 - a) * psi(a) - (1 + b) * psi(b)
    return Summary(
        max(m - 2, 0) / m * n / (n + 2),
        entropy + (a + b) * psi(a + b),
        lambda k: mp.rf(a, k) / mp.ff(b - 1, k) if b > k else INF,
    )


def student_t(df: mp.mpf) -> Summary:
    def raw(k: int) -> mp.mpf:
        if k % 2:
            return mp.mpf(0) if df > k else NAN
        return mp.rf(HALF, k // 2) / mp.ff(df / 2 - 1, k // 2) if df > k else INF

    if df == INF:
        return normal(mp.mpf(0), mp.mpf(1))
    step = mp.digamma((df + 1) / 2) - mp.digamma(df / 2)
    return Summary(0, (df + 1) / 2 * step + mp.log(mp.sqrt(df) * mp.beta(df / 2, HALF)), raw)


def noncentral_chi_square(df: mp.mpf, nc: mp.mpf) -> Summary:
    def density(x: mp.mpf) -> mp.mpf:
        return mp.exp(-(x + nc) / 2) * x ** (df / 2 - 1) * mp.hyp0f1(df / 2, nc * x / 4)

    mean, sd = df + nc, mp.sqrt(2 * df + 4 * nc)
    cuts = sorted({max(0, mean + sd * k) for k in (-40, -8, -3, 0, 3, 8, 25, 80)})
    mode = mp.mpf(0)
    if df > 2:
        mode = mp.findroot(lambda x: mp.diff(density, x), (max(mean - 4, 0.1), mean), "anderson")
    with mp.workdps(30):
        peak = density(mean)
    return by_integral(lambda x: density(x) / peak, cuts, mode)


def cauchy(m: mp.mpf, s: mp.mpf) -> Summary:
    return Summary(m, student_t(mp.mpf(1)).entropy + mp.log(s), lambda _: NAN)


def located(density: Function, m: mp.mpf, s: mp.mpf, lowest: float = -100) -> Summary:
    cuts = [mp.mpf(z) for z in (lowest, lowest / 3, lowest / 20, 0, 5, 30, 100)]
    standard = by_integral(density, cuts, mp.mpf(0))
    return Summary(m, standard.entropy + mp.log(s), standard.raw)


def laplace(m: mp.mpf, s: mp.mpf) -> Summary:
    return located(lambda z: mp.exp(-abs(z)), m, s)


def logistic(m: mp.mpf, s: mp.mpf) -> Summary:
    return located(lambda z: mp.sech(z / 2) ** 2, m, s)


def gumbel(m: mp.mpf, s: mp.mpf) -> Summary:
    return located(lambda z: mp.exp(-z - mp.exp(-z)), m, s, lowest=-6)


def weibull(k: mp.mpf, s: mp.mpf) -> Summary:
    entropy = mp.euler * (1 - 1 / k) + mp.log(s / k) + 1
    return Summary(s * max(1 - 1 / k, 0) ** (1 / k), entropy, lambda j: mp.gamma(1 + j / k))


def rayleigh(s: mp.mpf) -> Summary:
    return weibull(mp.mpf(2), s * mp.sqrt(2))


def pareto(a: mp.mpf, m: mp.mpf) -> Summary:
    return Summary(m, mp.log(m / a) + 1 + 1 / a, lambda k: a / (a - k) if a > k else INF)


def triangular(a: mp.mpf, c: mp.mpf, b: mp.mpf) -> Summary:
    def density(x: mp.mpf) -> mp.mpf:
        return mp.mpf(1) if x == c else (x - a) / (c - a) if x < c else (b - x) / (b - c)

    return by_integral(density, sorted({a, c, b}), c)


def inverse_gaussian(m: mp.mpf, lam: mp.mpf) -> Summary:
    def raw(k: int) -> mp.mpf:
        return mp.fsum(mp.rf(k - j, 2 * j) / mp.fac(j) * (m / lam / 2) ** j for j in range(k))

    t = 2 * lam / m
    entropy = mp.log(2 * mp.pi * mp.e * m**3 / lam) / 2 - 1.5 * mp.exp(t) * mp.e1(t)
    return Summary(m * (mp.sqrt(1 + 9 / t**2) - 3 / t), entropy, raw)


def von_mises(m: mp.mpf, kappa: mp.mpf) -> Summary:
    reach = [min(mp.pi, k / mp.sqrt(1 + kappa)) for k in (3, 15, 50)]
    cuts = sorted({m + sign * r for r in reach for sign in (-1, 0, 1)})
    return by_integral(lambda x: mp.exp(-2 * kappa * mp.sin((x - m) / 2) ** 2), cuts, m)


def from_density(density: Function, cuts: Sequence[mp.mpf], has_peak: bool = True) -> Summary:
    """The mode and entropy of a normalised density. Its moments are left to the caller."""
    with mp.workdps(20):
        value = cache(density)
        entropy = -mp.quad(lambda x: value(x) * mp.log(value(x) or 1), cuts)
    with mp.workdps(40):
        finite = [x for x in cuts if mp.isfinite(x)]
        mode = find_peak(density, finite[0], finite[-1]) if has_peak else cuts[0]
    return Summary(mode, entropy, lambda _: NAN)


def noncentral_t(df: mp.mpf, nc: mp.mpf) -> Summary:
    def density(t: mp.mpf) -> mp.mpf:
        with mp.workdps(40):
            square = df + t * t
            m = nc * t / mp.sqrt(square)
            constant = 2 * (df / 2) ** (df / 2) * mp.rf(df / 2, df / 2 + 1) / mp.sqrt(2 * mp.pi)
            cylinder = mp.exp(m * m / 4 - nc * nc / 2) * mp.pcfd(-df - 1, -m)
            return constant * cylinder / square ** ((df + 1) / 2)

    def raw(k: int) -> mp.mpf:
        numerator = [nc, nc**2 + 1, nc**3 + 3 * nc, nc**4 + 6 * nc**2 + 3][k - 1]
        if df <= k:
            return NAN if k % 2 else INF
        return numerator * (df / 2) ** (k * HALF) * mp.rf(df / 2, -k * HALF)

    if df > 1e12:
        # The mode and entropy are the normal's, to about 1 / df.
        return normal(nc, mp.sqrt(raw(2) - raw(1) ** 2))._replace(raw=raw)
    cuts = [-INF, *(nc + k * (1 + abs(nc) / mp.sqrt(df)) for k in (-5, -2, 0, 2, 5)), INF]
    return from_density(density, cuts)._replace(raw=raw)


def noncentral_f(m: mp.mpf, n: mp.mpf, nc: mp.mpf) -> Summary:
    a, b = m / 2, n / 2

    def density(f: mp.mpf) -> mp.mpf:
        with mp.workdps(50):
            odds = m * f / n
            central = odds**a * (1 + odds) ** -(a + b) / mp.beta(a, b) / f
            return central * mp.exp(-nc / 2) * mp.hyp1f1(a + b, a, nc / 2 * odds / (1 + odds))

    def raw(k: int) -> mp.mpf:
        return mp.rf(a, k) * mp.hyp1f1(-k, a, -nc / 2) / mp.ff(b - 1, k) if b > k else INF

    cuts = [k * (1 + nc / m) for k in (0, 0.3, 0.7, 1, 1.5, 4, INF)]
    return from_density(density, cuts, m > 2)._replace(raw=raw)


def generalized_extreme_value(m: mp.mpf, s: mp.mpf, xi: mp.mpf) -> Summary:
    if xi == 0:
        return gumbel(m, s)
    return Summary(
        m + s * (max(1 + xi, 0) ** -xi - 1) / xi,
        mp.log(s) + mp.euler * (1 + xi) + 1,
        lambda k: mp.gamma(1 - k * xi) / xi**k if k * xi < 1 else INF,
    )


def generalized_pareto(m: mp.mpf, s: mp.mpf, xi: mp.mpf) -> Summary:
    def raw(k: int) -> mp.mpf:
        return mp.fprod(j / (1 - j * xi) for j in range(1, k + 1)) if k * xi < 1 else INF

    return Summary(m if xi > -1 else m + s / 2 if xi == -1 else m - s / xi, mp.log(s) + 1 + xi, raw)


def skew_normal(m: mp.mpf, s: mp.mpf, shape: mp.mpf) -> Summary:
    def density(z: mp.mpf) -> mp.mpf:
        return mp.exp(ln_normal_cdf(shape * z) - z * z / 2)

    cuts = sorted({k / width for k in (-12, -4, 0, 4, 12) for width in (1, max(1, abs(shape)))})
    standard = by_integral(density, cuts, find_peak(density, mp.mpf(-1), mp.mpf(1)))
    return Summary(m + s * standard.mode, standard.entropy + mp.log(s), standard.raw)


def half_cauchy(s: mp.mpf) -> Summary:
    return Summary(0, cauchy(mp.mpf(0), s).entropy - mp.log(2), lambda _: INF)


def poisson(m: mp.mpf) -> Summary:
    if m < 1e8:
        return by_sum(lambda k: m / (k + 1), *around(m, m, 0, INF))
    # Every cumulant is m, and the entropy's next term is below 1 / m³.
    entropy = mp.log(2 * mp.pi * mp.e * m) / 2 - 1 / (12 * m) - 1 / (24 * m * m)
    return Summary(mp.ceil(m) - 1, entropy, lambda k: [0, m, m, m + 3 * m * m][k - 1])


def binomial(n: mp.mpf, p: mp.mpf) -> Summary:
    return by_sum(lambda k: (n - k) * p / (1 - p) / (k + 1), *around(n * p, n * p * (1 - p), 0, n))


def beta_binomial(n: mp.mpf, a: mp.mpf, b: mp.mpf) -> Summary:
    def raw(k: int) -> mp.mpf:
        falling = [mp.ff(n, j) * mp.rf(a, j) / mp.rf(a + b, j) for j in range(k + 1)]
        return mp.fsum(mp.stirling2(k, j) * moment for j, moment in enumerate(falling))

    if n < 1e6:
        return by_sum(lambda k: (n - k) * (a + k) / (k + 1) / (b + (n - k - 1)), mp.mpf(0), n)
    # The entropy is that of n times the beta, to about 1 / n if both shapes exceed 1.
    mode = mp.ceil((n + 1) * (a - 1) / (a + b - 2)) - 1
    return Summary(mode, beta(a, b).entropy + mp.log(n), raw)


def negative_binomial(r: mp.mpf, p: mp.mpf) -> Summary:
    first, last = around(r * (1 - p) / p, r * (1 - p) / p**2, 0, INF)
    return by_sum(lambda k: (k + r) * (1 - p) / (k + 1), first, last + 50 / p)


def geometric(p: mp.mpf) -> Summary:
    entropy = -mp.log(p) - (1 - p) / p * mp.log1p(-p)
    return Summary(1, entropy, lambda k: p / (1 - p) * mp.polylog(-k, 1 - p))


def hypergeometric(total: mp.mpf, marked: mp.mpf, n: mp.mpf) -> Summary:
    mean = n * marked / total
    return by_sum(
        lambda k: (marked - k) * (n - k) / (k + 1) / (total - marked - n + k + 1),
        *around(mean, mean, max(0, marked + n - total), min(marked, n)),
    )


def zipf(n: mp.mpf, s: mp.mpf) -> Summary:
    if n < 1e4:
        return by_sum(lambda k: (k / (k + 1)) ** s, mp.mpf(1), n)

    def total(term: Function) -> mp.mpf:
        """The first terms one by one, and the rest by the Euler–Maclaurin formula."""
        with mp.workdps(30):
            area = mp.quad(lambda u: term(mp.exp(u)) * mp.exp(u), [mp.log(500), 10, 20, mp.log(n)])
            return mp.fsum(map(term, mp.arange(1, 500))) + mp.sumem(term, [500, n], integral=area)

    weight = total(lambda k: k**-s)
    entropy = mp.log(weight) + s * total(lambda k: mp.log(k) * k**-s) / weight
    return Summary(1, entropy, lambda j: total(lambda k: k ** (j - s)) / weight)


inf = float("inf")
CASES: dict[Callable[..., Summary], Sequence[tuple[float, ...]]] = {
    uniform: [(-3, 7), (-1.7e308, 1.7e308)],
    normal: [(-3, 2), (0, 1e-290), (1e306, 1e306)],
    truncated_normal: [(0, 1, -1, 1.7), (0, 1, 100, 101), (2, 3, -inf, -35), (0, 1, 5, 5.000001)],
    half_normal: [(2,)],
    log_normal: [(0.3, 1.2), (0, 1e-9), (5, 10)],
    exponential: [(0.3,), (1e280,)],
    gamma: [(a, 0.5) for a in (1e-8, 0.5, 1, 2.5, 9.9, 10, 300, 1e15)],
    chi_square: [(1,), (7,)],
    inverse_gamma: [(0.01, 1), (2.5, 2), (3.5, 1), (4.01, 1), (30, 3), (1e15, 1)],
    beta: [(2, 5), (1, 1), (0.5, 0.5), (3, 0.3), (1, 4), (1e-3, 1e-2), (200, 2), (1e12, 1e14)],
    fisher_f: [(3, 10), (1, 1), (0.1, 5), (4, 7), (1e4, 1e5), (5, 1e15), (5, inf), (inf, 11)],
    student_t: [(0.02,), (1,), (2.5,), (3.5,), (4.5,), (30,), (1e15,), (inf,)],
    noncentral_chi_square: [(3, 2), (1, 5), (10, 100)],
    cauchy: [(2, 1e-3)],
    laplace: [(1, 3)],
    logistic: [(5, 0.1)],
    gumbel: [(1, 2)],
    weibull: [(0.01, 1), (0.5, 2), (1.99, 1), (2, 1), (3.6, 100), (1000, 1), (1e15, 1)],
    rayleigh: [(2,)],
    pareto: [(1.5, 3), (2.5, 1), (3.5, 1), (4.001, 1), (40, 0.1), (1e15, 1)],
    triangular: [(0, 1, 5), (0, 0, 1), (-2, 0, 0)],
    inverse_gaussian: [(2, 4), (1, 1e-8), (3, 1e6), (1, 1e20)],
    von_mises: [(0, 0), (0, 0.7), (-2, 4), (0, 1e8)],
    noncentral_t: [(1.5, 1), (2.5, -2), (3.5, 0.3), (4.01, 2), (21, -9), (22, 3), (1e15, 5)],
    noncentral_f: [(3, 10, 2), (1, 3, 5), (4, 5, 1), (4, 7, 30), (5, 400, 3)],
    generalized_extreme_value: [(1, 2, xi) for xi in (0, 1e-20, -1e-6, 0.14, 0.16, 0.24, 0.3, 0.4)]
    + [(1, 2, xi) for xi in (0.6, -0.49, -0.51, -1, -30)],
    generalized_pareto: [(1, 2, xi) for xi in (0, 1e-9, 0.24, 0.3, 0.4, 0.6, -0.5, -1, -30)],
    skew_normal: [(1, 2, a) for a in (0, 1e-6, -0.7, 5, -1e3, 1e9)],
    half_cauchy: [(2.5,)],
    poisson: [(m,) for m in (0, 1e-40, 1e-6, 0.5, 2, 14.3, 1e4, 1e9, 1e15)],
    binomial: [(1, 0.3), (15, 0.5), (100, 0.95), (1e5, 0.4), (2.0**53, 1e-14), (0, 0.5)],
    beta_binomial: [(0, 1, 2), (1, 2, 3), (9, 1, 1), (9, 2, 2), (20, 2.5, 0.7), (50, 0.2, 0.3)]
    + [(100, 1e-30, 2), (700, 1e14, 3e14), (1.5e5, 0.7, 0.4), (2.0**53, 2.5, 4)],
    negative_binomial: [(3, 0.25), (0.1, 0.01), (1e4, 0.9), (2.5, 8e-4)],
    geometric: [(0.999,), (0.25,), (5e-17,)],
    hypergeometric: [(52, 4, 5), (2, 1, 1), (3, 1, 1), (4, 2, 2), (100, 50, 5), (100, 30, 90)]
    + [(1e12, 3, 4e11), (1e5, 4e4, 1e4), (7, 7, 3)],
    zipf: [(10, 0), (1000, 0.5), (1e12, 1.1), (2.0**53, 3.5), (2.0**53, 5.5), (50, 30)],
}


def line(make: Callable[..., Summary], parameters: tuple[float, ...]) -> str:
    summary = make(*map(mp.mpf, parameters))
    values = [summary.mode, summary.entropy, *shape(summary.raw)]
    return f"{make.__name__} {numbers(parameters)}: {numbers(values)}"


if __name__ == "__main__":
    write_lines(
        "variates",
        "summaries",
        "name parameters: mode, entropy, skewness, excess kurtosis; by scripts/tables/summaries.py",
        [line(make, parameters) for make, cases in CASES.items() for parameters in cases],
    )
