"""One set of bootstrap replicates with SciPy's intervals from it, and SciPy's exact tests.

Run bootstrap.R afterwards, for R's intervals from the same replicates.
"""

from types import SimpleNamespace

import numpy as np
from common import write
from scipy import stats

SOURCE = "by scripts/tables/bootstrap.py"
data = np.array([0, 0, 1, 1, 1, 2, 2, 3, 3, 4, 5, 7, 9, 14, 22, 40], dtype=float)
resamples = np.random.default_rng(1).choice(data, (999, data.size))
means = resamples.mean(axis=1)


def ends(method: str, level: float) -> list[float]:
    """The two-sided ends, the lower bound and the upper bound."""
    both, lower, upper = (
        stats.bootstrap(
            (data,),
            np.mean,
            n_resamples=0,
            bootstrap_result=SimpleNamespace(bootstrap_distribution=means),
            method=method,
            confidence_level=level,
            alternative=alternative,
        ).confidence_interval
        for alternative in ("two-sided", "greater", "less")
    )
    return [*both, lower.low, upper.high]


write("resampling", "data", f"value; {SOURCE}", data[:, None])
write(
    "resampling",
    "replicates",
    f"mean, its standard error; {SOURCE}",
    zip(means, stats.sem(resamples, axis=1), strict=True),
)
write(
    "resampling",
    "scipy_intervals",
    f"level, standard error, then basic, percentile and BCa ends and bounds; {SOURCE}",
    [
        (p, means.std(ddof=1), *ends("basic", p), *ends("percentile", p), *ends("BCa", p))
        for p in (0.5, 0.9, 0.99)
    ],
)

X, Y, Z = [1.1, 2.3, 2.3, 4.7, 0.2, 3.9], [0.3, 2.3, 0.1, 1.9, 0.4, 1.2], [3.0, 5.5]
TESTS = [
    ((X, Y[:4]), lambda a, b: np.mean(a) - np.mean(b), "independent"),
    ((X, Y), lambda a, b: np.median(a) - np.median(b), "independent"),
    ((X[:4], Y[:3], Z), lambda *groups: stats.f_oneway(*groups).statistic, "independent"),
    ((X, Y), lambda a, b: np.mean(a - b), "samples"),
    ((Y,), lambda b: np.corrcoef(X, b)[0, 1], "pairings"),
]


def p_values(index: int) -> list[float]:
    samples, statistic, kind = TESTS[index]
    results = [
        stats.permutation_test(samples, statistic, permutation_type=kind, alternative=alternative)
        for alternative in ("two-sided", "less", "greater")
    ]
    return [results[0].statistic, *(result.pvalue for result in results)]


write(
    "resampling",
    "scipy_tests",
    f"statistic, then two-sided, less and greater p-values; {SOURCE}",
    map(p_values, range(len(TESTS))),
)
