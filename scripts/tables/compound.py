"""The tails and densities that are integrals or long sums, for laws.py.

Each function gives the lower tail, the upper tail and the density. One that would take too long
raises OverflowError, and the table then leaves that point out.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache
from itertools import accumulate, pairwise

import mpmath as mp
from incomplete import beta_tails
from mpmath.calculus.quadrature import GaussLegendre

Values = tuple[mp.mpf, mp.mpf, mp.mpf]
Function = Callable[[mp.mpf], mp.mpf]

# The 24-point Gauss-Legendre rule, to 200 bits.
RULE = GaussLegendre(mp.mp).calc_nodes(4, 200)
NEGLIGIBLE_LN_FALL = 70
MAX_TERMS = 200_000


def ln_normal_cdf(z: mp.mpf) -> mp.mpf:
    if z < -1e6:
        return -z * z / 2 - mp.log(-z * mp.sqrt(2 * mp.pi)) - 1 / z**2
    return mp.log(mp.ncdf(z)) if z < 20 else mp.mpf(0)


def find_peak(f: Function, low: mp.mpf, high: mp.mpf) -> mp.mpf:
    """By golden sections, which shrink the range by 1e-25."""
    inner = low + (high - low) / mp.phi
    best = f(inner)
    for _ in range(120):
        probe = low + high - inner
        value = f(probe)
        if value > best:
            inner, probe, best = probe, inner, value
        low, high = (probe, high) if probe < inner else (low, probe)
    return inner


def integral(ln_f: Function, low: mp.mpf, high: mp.mpf, edges: Sequence[mp.mpf]) -> mp.mpf:
    """Of a function with one peak, on pieces that double away from it and are cut at `edges`."""
    peak = find_peak(ln_f, low, high)
    top = ln_f(peak)
    cuts = {peak}
    for end in (low, high):
        steps = [end - peak]
        while ln_f(peak + steps[-1] / 4) < top - NEGLIGIBLE_LN_FALL:
            steps = [steps[-1] / 4]
        while ln_f(peak + steps[-1]) < top - 0.5:
            steps.append(steps[-1] / 2)
        cuts.update(peak + step for step in steps)
    cuts.update([edge for edge in edges if min(cuts) < edge < max(cuts)])

    def piece(a: mp.mpf, b: mp.mpf) -> mp.mpf:
        if max(ln_f(a), ln_f(b)) < top - NEGLIGIBLE_LN_FALL:
            return mp.mpf(0)
        half = (b - a) / 2
        return half * mp.fsum(w * mp.exp(ln_f(a + half * (1 + x)) - top) for x, w in RULE)

    return mp.exp(top) * mp.fsum(piece(a, b) for a, b in pairwise(sorted(cuts)))


def both_tails(tail: Callable[[int], mp.mpf], first: int) -> tuple[mp.mpf, mp.mpf]:
    """From `tail(-1)`, the lower, and `tail(1)`. The side `first` is likely to be the smaller."""
    outer = tail(first)
    inner = 1 - outer if outer < 0.9 else tail(-first)
    return (outer, inner) if first < 0 else (inner, outer)


def skew_normal_values(shape: mp.mpf, z: mp.mpf) -> Values:
    """By integrating the density."""

    def ln_density(t: mp.mpf) -> mp.mpf:
        return mp.log(2 / mp.pi) / 2 - t * t / 2 + ln_normal_cdf(shape * t)

    if max(abs(z), -shape * z) > 1e9:
        raise OverflowError
    edges = [k / max(1, abs(shape)) for k in range(-9, 10, 3)]

    def tail(side: int) -> mp.mpf:
        is_short = shape * side < 0
        reach = 15 / mp.hypot(1, shape) if is_short else 15
        end = side * (max(side * z, 0) + reach)
        return integral(ln_density, min(z, end), max(z, end), edges)

    return (*both_tails(tail, -1 if z < 0 else 1), mp.exp(ln_density(z)))


def noncentral_t_values(df: mp.mpf, nc: mp.mpf, t: mp.mpf) -> Values:
    """As means over w = ln S, where T = (Z + nc) / S."""
    a = df / 2
    constant = mp.log(2) + a * mp.log(a) - mp.loggamma(a)
    steps = (-32, -16, -8, -4, -2, -1, 0, 1, 2)
    edges = [start + k for start in (-mp.log(a) / 2, -mp.log(abs(t) or 1)) for k in steps]
    edges += [mp.log((nc + k) / t) for k in range(-9, 10, 3) if (nc + k) * t > 0]

    def mean(ln_f: Callable[[mp.mpf, mp.mpf], mp.mpf]) -> mp.mpf:
        def ln_integrand(w: mp.mpf) -> mp.mpf:
            s = mp.exp(w)
            return constant + a * (2 * w - s * s) + ln_f(w, t * s - nc)

        return integral(ln_integrand, -800 - 80 / df, mp.mpf(40), edges)

    tails = both_tails(lambda side: mean(lambda _, u: ln_normal_cdf(-side * u)), 1 - 2 * (t < nc))
    return (*tails, mean(lambda w, u: w - u * u / 2) / mp.sqrt(2 * mp.pi))


def noncentral_f_values(m: mp.mpf, n: mp.mpf, nc: mp.mpf, f: mp.mpf) -> Values:
    """As a Poisson mixture of betas, whose neighbours differ by one term."""
    a, b, x, y = m / 2, n / 2, m * f / (m * f + n), n / (m * f + n)
    peak = nc / 2 + mp.sqrt(nc * x * (a + b))
    last = int(peak + 15 * mp.sqrt(peak) + 100)
    if last > MAX_TERMS // 10:
        raise OverflowError

    def tails(shape: mp.mpf) -> Sequence[mp.mpf]:
        return beta_tails(shape, b, x)[:2] if x < y else beta_tails(b, shape, y)[1::-1]

    weights, terms = [mp.exp(-nc / 2)], [x**a * y**b / a / mp.beta(a, b)]
    for j in range(1, last):
        weights.append(weights[-1] * nc / 2 / j)
        terms.append(terms[-1] * x * (a + b + j - 1) / (a + j))
    lower = list(accumulate(terms[::-1], initial=tails(a + last)[0]))[::-1]
    upper = accumulate(terms, initial=tails(a)[1])
    densities = [term * (a + j) / f for j, term in enumerate(terms)]
    return mp.fdot(weights, lower), mp.fdot(weights, upper), mp.fdot(weights, densities)


def beta_binomial_probability(n: mp.mpf, a: mp.mpf, b: mp.mpf, k: mp.mpf) -> mp.mpf:
    with mp.workdps(300):
        return mp.binomial(n, k) * mp.beta(a + k, b + (n - k)) / mp.beta(a, b)


@cache
def beta_binomial_probabilities(n: mp.mpf, a: mp.mpf, b: mp.mpf) -> list[mp.mpf]:
    found = [beta_binomial_probability(n, a, b, 0)]
    for k in range(int(n)):
        found.append(found[-1] * (n - k) * (a + k) / (k + 1) / (b + (n - k - 1)))
    return found


def beta_binomial_values(n: mp.mpf, a: mp.mpf, b: mp.mpf, k: mp.mpf) -> Values:
    """By adding every term or, for very many trials, from a shape that is whole."""
    if n <= MAX_TERMS:
        terms = beta_binomial_probabilities(n, a, b)
        return mp.fsum(terms[: int(k) + 1]), mp.fsum(terms[int(k) + 1 :]), terms[int(k)]

    density = beta_binomial_probability(n, a, b, k)
    if not mp.isint(a):
        assert mp.isint(b)
        upper, lower, _ = beta_binomial_values(n, b, a, n - k - 1)
        return lower, upper, density

    # X > k when the beta exceeds U, the (k + 1)th least of n uniforms. Given U, that has the
    # probability of fewer than a events in a negative binomial, whose terms have simple means.
    with mp.workdps(400):
        terms = [mp.beta(k + 1, n - k + b) / mp.beta(k + 1, n - k)]
        for i in range(int(a) - 1):
            terms.append(terms[-1] * (b + i) / (i + 1) * (k + 1 + i) / (n + b + 1 + i))
        upper = mp.fsum(terms)
        if 1 - upper < mp.mpf("1e-350"):
            raise OverflowError
        return 1 - upper, upper, density
