"""NumPy and SciPy on the workloads named as arguments. Prints workload, peer, best ns per unit."""

import sys
import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import stats

LEN = 16_384
REPLICATES = 10_000

rng = np.random.Generator(np.random.SFC64(1))
buffer = np.empty(LEN)
x, y = rng.exponential(size=(2, 1000))


class Workload(NamedTuple):
    peer: str
    units: int
    rounds: int
    job: Callable[[], object]


def fill(job: Callable[[], object]) -> Workload:
    return Workload("NumPy", LEN, 200, job)


def bootstrap(statistic: Callable[..., object]) -> Workload:
    def job() -> object:
        return stats.bootstrap((x,), statistic, n_resamples=REPLICATES, batch=100, rng=rng)

    return Workload("SciPy", REPLICATES * x.size, 5, job)


def permutation() -> object:
    return stats.permutation_test(
        (x, y),
        lambda a, b, axis: a.mean(axis) - b.mean(axis),
        n_resamples=REPLICATES,
        batch=100,
        rng=rng,
    )


WORKLOADS = {
    "u64": fill(lambda: rng.bit_generator.random_raw(LEN)),
    "uniform": fill(lambda: rng.random(out=buffer)),
    "normal": fill(lambda: rng.standard_normal(out=buffer)),
    "exponential": fill(lambda: rng.standard_exponential(out=buffer)),
    "gamma(2.5)": fill(lambda: rng.standard_gamma(2.5, out=buffer)),
    "beta(2,5)": fill(lambda: rng.beta(2, 5, LEN)),
    "poisson(50)": fill(lambda: rng.poisson(50, LEN)),
    "binomial(100,.3)": fill(lambda: rng.binomial(100, 0.3, LEN)),
    "bootstrap-bca-mean": bootstrap(np.mean),
    "bootstrap-bca-median": bootstrap(np.median),
    "bootstrap-closure": bootstrap(np.mean),
    "sobol-32d": Workload("SciPy", 32 << 16, 20, lambda: stats.qmc.Sobol(32).random_base2(16)),
    "permutation-mean": Workload("SciPy", REPLICATES * 2 * x.size, 5, permutation),
}


def nanoseconds(job: Callable[[], object]) -> int:
    start = time.perf_counter_ns()
    job()
    return time.perf_counter_ns() - start


for name in sys.argv[1:]:
    if workload := WORKLOADS.get(name):
        best = min(nanoseconds(workload.job) for _ in range(workload.rounds))
        print(f"{name}\t{workload.peer}\t{best / workload.units}", flush=True)
