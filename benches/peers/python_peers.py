"""Python's peers on the workloads named as arguments. Prints workload, peer, best ns per unit."""

import sys
import time
from collections.abc import Callable
from typing import NamedTuple

import arviz
import numba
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


def heston(rng: np.random.Generator, paths: int, steps: int) -> float:
    h, total = 1.0 / steps, 0.0
    for _ in range(paths):
        s, v = 1.0, 0.16
        for _ in range(steps):
            a, b = rng.standard_normal(), rng.standard_normal()
            root = np.sqrt(max(v, 0.0) * h)
            s += 0.02 * s * h + s * root * a
            v += (0.25 - max(v, 0.0)) * h + root * (-0.5 * a + np.sqrt(0.75) * b)
        total += max(s - 1.0, 0.0)
    return total / paths


compiled_heston = numba.njit(heston)
draws = arviz.convert_to_dataset(rng.normal(size=(4, 1000, 100)))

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
    "heston-euler": Workload("Numba", 20_000 * 256, 6, lambda: compiled_heston(rng, 20_000, 256)),
    "summary": Workload("ArviZ", 400_000, 3, lambda: arviz.summary(draws)),
}


def nanoseconds(job: Callable[[], object]) -> int:
    start = time.perf_counter_ns()
    job()
    return time.perf_counter_ns() - start


for name in sys.argv[1:]:
    if workload := WORKLOADS.get(name):
        best = min(nanoseconds(workload.job) for _ in range(workload.rounds))
        print(f"{name}\t{workload.peer}\t{best / workload.units}", flush=True)
