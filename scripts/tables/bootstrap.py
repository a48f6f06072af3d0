"""One set of bootstrap replicates, and SciPy's intervals from it."""

import numpy as np
from common import write
from scipy import stats

SOURCE = "by scripts/tables/bootstrap.py"
data = np.array([0, 0, 1, 1, 1, 2, 2, 3, 3, 4, 5, 7, 9, 14, 22, 40], dtype=float)
fit = stats.bootstrap((data,), np.mean, n_resamples=499, rng=np.random.default_rng(1))


def ends(method: str, level: float) -> tuple[float, float]:
    low, high = stats.bootstrap(
        (data,), np.mean, n_resamples=0, bootstrap_result=fit, method=method, confidence_level=level
    ).confidence_interval
    return low, high


write("resampling", "scipy_data", f"value; {SOURCE}", data[:, None])
write("resampling", "scipy_replicates", f"mean; {SOURCE}", fit.bootstrap_distribution[:, None])
write(
    "resampling",
    "scipy_intervals",
    f"level, standard error, percentile ends, BCa ends; {SOURCE}",
    [(p, fit.standard_error, *ends("percentile", p), *ends("BCa", p)) for p in (0.5, 0.9, 0.99)],
)
