"""Maximum-likelihood fits of the named distributions, from SciPy's densities and optimiser.

Each case has five lines: the family with any fixed parameters; the data; a 1 for each censored
value; the log-likelihood and the estimates; and the standard errors from the observed information.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from common import numbers, write_lines
from numpy.typing import NDArray
from scipy import optimize, stats

Vector = NDArray[np.float64]
COUNT = 60


class Family(NamedTuple):
    """`make` takes Buffon's parameters, and `truth` names them."""

    name: str
    make: Callable[..., Any]
    truth: dict[str, float]
    fixed: tuple[str, ...] = ()
    takes_censoring: bool = True


def located(name: str, make: Callable[..., Any]) -> Family:
    return Family(name, make, {"location": 3, "scale": 2})


FAMILIES = [
    Family("normal", stats.norm, {"mean": 3, "sd": 2}),
    Family("normal", stats.norm, {"mean": 3, "sd": 2}, ("mean",)),
    Family("log_normal", lambda m, s: stats.lognorm(s, 0, np.exp(m)), {"log_mean": 3, "log_sd": 2}),
    located("cauchy", stats.cauchy),
    located("logistic", stats.logistic),
    located("gumbel", stats.gumbel_r),
    Family("student_t", stats.t, {"df": 3}),
    Family("located_t", lambda m, s, df: stats.t(df, m, s), {"location": 3, "scale": 2, "df": 2}),
    Family(
        "skew_normal",
        lambda m, s, a: stats.skewnorm(a, m, s),
        {"location": 3, "scale": 2, "shape": -2},
        ("location",),
    ),
    Family(
        "generalized_extreme_value",
        lambda m, s, xi: stats.genextreme(-xi, m, s),
        {"location": 3, "scale": 2, "shape": 0.3},
    ),
    Family(
        "generalized_pareto",
        lambda m, s, xi: stats.genpareto(xi, m, s),
        {"location": 3, "scale": 2, "shape": 0.6},
        ("location",),
    ),
    Family(
        "truncated_normal",
        lambda m, s, a, b: stats.truncnorm((a - m) / s, (b - m) / s, m, s),
        {"location": 3, "scale": 2, "low": 0, "high": 9},
        ("low", "high"),
    ),
    Family("von_mises", lambda m, k: stats.vonmises(k, m), {"mean": 2.5, "kappa": 2}, (), False),
    Family("exponential", lambda rate: stats.expon(0, 1 / rate), {"rate": 3}),
    Family("half_normal", lambda s: stats.halfnorm(0, s), {"scale": 2}),
    Family("half_cauchy", lambda s: stats.halfcauchy(0, s), {"scale": 2}),
    Family("rayleigh", lambda s: stats.rayleigh(0, s), {"scale": 2}),
    Family("gamma", lambda a, rate: stats.gamma(a, 0, 1 / rate), {"shape": 0.4, "rate": 3}),
    Family("gamma", lambda a, r: stats.gamma(a, 0, 1 / r), {"shape": 5, "rate": 3}, ("shape",)),
    Family("gamma", lambda a, r: stats.gamma(a, 0, 1 / r), {"shape": 5, "rate": 3}, ("rate",)),
    Family("inverse_gamma", lambda a, s: stats.invgamma(a, 0, s), {"shape": 3, "scale": 2}),
    Family("weibull", lambda k, s: stats.weibull_min(k, 0, s), {"shape": 1.5, "scale": 2}),
    Family("pareto", lambda a, m: stats.pareto(a, 0, m), {"shape": 3, "minimum": 2}, ("minimum",)),
    Family("inverse_gaussian", lambda m, s: stats.invgauss(m / s, 0, s), {"mean": 3, "shape": 2}),
    Family("beta", stats.beta, {"a": 0.7, "b": 4}),
    Family("chi_square", stats.chi2, {"df": 3}),
    Family("noncentral_chi_square", stats.ncx2, {"df": 1, "noncentrality": 3}),
    Family("noncentral_t", stats.nct, {"df": 4, "noncentrality": 2}),
    Family("fisher_f", stats.f, {"numerator_df": 3, "denominator_df": 4}),
    Family(
        "noncentral_f",
        stats.ncf,
        {"numerator_df": 3, "denominator_df": 5, "noncentrality": 6},
        ("numerator_df",),
    ),
    Family("binomial", stats.binom, {"trials": 20, "p": 0.3}, ("trials",)),
    Family("beta_binomial", stats.betabinom, {"trials": 20, "a": 2, "b": 3}, ("trials",)),
    Family("poisson", stats.poisson, {"mean": 6}),
    Family("geometric", lambda p: stats.geom(p, -1), {"p": 0.2}),
    Family("negative_binomial", lambda r, m: stats.nbinom(r, r / (r + m)), {"size": 2, "mean": 9}),
    Family("zipf", lambda n, s: stats.zipfian(s, n), {"ranks": 50, "exponent": 1.1}, ("ranks",)),
]


def std_errors(cost: Callable[[Vector], float], point: Vector) -> Vector:
    """From the Hessian of minus the log-likelihood, by central differences."""
    steps = np.diag(2e-4 * np.maximum(np.abs(point), 0.1))

    def second(a: Vector, b: Vector) -> float:
        corners = cost(point + a + b) - cost(point + a - b) - cost(point - a + b)
        return float((corners + cost(point - a - b)) / (4 * a.sum() * b.sum()))

    covariance = np.linalg.inv([[second(a, b) for a in steps] for b in steps])
    errors: Vector = np.sqrt(np.diag(covariance))
    return errors


def case(family: Family, censors: bool, rng: np.random.Generator) -> list[str]:
    truth = family.make(*family.truth.values())
    data = np.array([float(f"{x:.6g}") for x in truth.rvs(COUNT, random_state=rng)])
    limits = np.array([float(f"{x:.6g}") for x in truth.ppf(rng.uniform(0.5, 0.99, COUNT))])
    is_censored = censors & (data > limits)
    data = np.where(is_censored, limits, data)
    is_count = isinstance(truth.dist, stats.rv_discrete)
    free = [name for name in family.truth if name not in family.fixed]

    def cost(point: Vector) -> float:
        distribution = family.make(*(family.truth | dict(zip(free, point, strict=True))).values())
        density = distribution.logpmf if is_count else distribution.logpdf
        total = density(data[~is_censored]).sum() + distribution.logsf(data[is_censored]).sum()
        return -total if np.isfinite(total) else np.inf

    start = [family.truth[name] for name in free]
    options = {"xatol": 1e-8, "fatol": 1e-11, "maxfev": 3000}
    best = optimize.minimize(cost, start, method="Nelder-Mead", options=options)
    assert best.success, family.name

    estimates = family.truth | dict(zip(free, best.x, strict=True))
    errors = dict.fromkeys(family.truth, 0) | dict(zip(free, std_errors(cost, best.x), strict=True))
    return [
        " ".join([family.name, *(f"{name}={family.truth[name]}" for name in family.fixed)]),
        numbers(data),
        "".join(str(int(flag)) for flag in is_censored),
        numbers([-best.fun, *estimates.values()]),
        numbers(errors.values()),
    ]


def main() -> None:
    rng = np.random.default_rng(1)
    lines = []
    for family in FAMILIES:
        for censors in [False, True][: 1 + family.takes_censoring]:
            lines += case(family, censors, rng)
    write_lines("variates", "fits", "Fits by SciPy; see scripts/tables/fits.py", lines)


if __name__ == "__main__":
    main()
