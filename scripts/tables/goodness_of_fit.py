"""Tails of the Kolmogorov-Smirnov and Anderson-Darling statistics, and chi-square tests."""

import numpy as np
from common import numbers, write_lines
from scipy import special, stats
from scipy.stats._ksstats import _kolmogn_DMTW

SOURCE = "by scripts/tables/goodness_of_fit.py"


def kolmogorov_rows() -> list[str]:
    """SciPy's kstwo approximates beyond n = 140, so its exact matrix method is called directly."""
    rows = []
    for n in [1, 2, 5, 20, 140, 1000, 10_000, 10_001, 40_000]:
        for z in [0.3, 0.55, 0.8, 1.2, 1.7, 1.8, 2.1, 2.2, 3.5, 9.0, 17.0]:
            d = z / np.sqrt(n)
            if not 0.5 / n < d < 1:
                continue
            one_sided = stats.ksone.sf(d, n)
            two_sided = 2 * one_sided if z > 2 or d >= 0.5 else 1 - _kolmogn_DMTW(n, d)
            if one_sided > 1e-300:
                rows.append("kolmogorov " + numbers([n, d, one_sided, two_sided]))
    return rows


def anderson_darling_tail(n: int, z: float) -> float:
    """By importance sampling, with the exponential spacings of -ln u tilted towards one tail."""
    rng = np.random.default_rng(1)
    k = np.arange(1, n + 1)
    tilts = np.linspace(0, 1 - 1 / (z + n), 4)
    estimates = []
    for _ in range(20):
        rates = 1 - rng.choice(tilts, 100_000)[:, None] * k / n
        spacings = rng.exponential(size=rates.shape) / rates / k
        minus_ln_u = np.cumsum(spacings[:, ::-1], axis=1)[:, ::-1]
        lower = minus_ln_u @ (2 * k - 1) / n
        upper = -np.log(-np.expm1(-minus_ln_u)) @ (2 * k[::-1] - 1) / n
        ln_ratios = [np.log1p(-t * k / n).sum() + t * s for t in tilts for s in (lower, upper)]
        weights = len(ln_ratios) * np.exp(-special.logsumexp(ln_ratios, axis=0))
        estimates.append(np.mean(weights * (lower + upper - n > z)))
    return float(np.mean(estimates))


def chi_square_rows() -> list[str]:
    rows = []
    for counts, fitted in [([18, 55, 27, 9], 0), ([40, 11, 30, 22], 1), ([900, 10, 10, 500], 2)]:
        expected = sum(counts) * np.array([0.2, 0.4, 0.3, 0.1])
        test = stats.chisquare(counts, expected, ddof=fitted)
        rows.append("counts " + numbers([*counts, fitted, test.statistic, test.pvalue]))
    return rows


tails = [
    "anderson " + numbers([n, z, anderson_darling_tail(n, z)])
    for n, z in [(5, 4.0), (6, 8.0), (7, 40.0), (12, 5.0), (12, 20.0), (20, 12.0)]
]
header = f"kolmogorov n d p1 p2; anderson n z p; counts, 4 of them, fitted statistic p; {SOURCE}"
write_lines("variates", "goodness_of_fit", header, kolmogorov_rows() + tails + chi_square_rows())
