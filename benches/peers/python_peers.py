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
BATCH = 2_000

rng = np.random.Generator(np.random.SFC64(1))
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


def heston_in_batches(rng: np.random.Generator, paths: int, steps: int) -> float:
    """The same scheme, a step of many paths at a time, which lets the arithmetic use vectors."""
    h, total = 1.0 / steps, 0.0
    for _ in range(paths // BATCH):
        s, v = np.ones(BATCH), np.full(BATCH, 0.16)
        for _ in range(steps):
            a, b = rng.standard_normal(BATCH), rng.standard_normal(BATCH)
            positive = np.maximum(v, 0.0)
            root = np.sqrt(positive * h)
            s += s * (0.02 * h + root * a)
            v += (0.25 - positive) * h + root * (-0.5 * a + np.sqrt(0.75) * b)
        total += np.maximum(s - 1.0, 0.0).sum()
    return total / paths


def heston_form(peer: str, function: Callable[[np.random.Generator, int, int], float]) -> Workload:
    return Workload(peer, 20_000 * 256, 4, lambda: function(rng, 20_000, 256))


HESTON_FORMS = [
    heston_form("Numba", numba.njit(fastmath=True)(heston)),
    heston_form("Numba batches", numba.njit(fastmath=True)(heston_in_batches)),
    heston_form("NumPy", heston_in_batches),
]
draws = arviz.convert_to_dataset(rng.normal(size=(4, 1000, 100)))

WORKLOADS = {
    "u64": fill(lambda: rng.bit_generator.random_raw(LEN)),
    "uniform": fill(lambda: rng.uniform(-2, 5, LEN)),
    "normal": fill(lambda: rng.normal(1.5, 2.5, LEN)),
    "exponential": fill(lambda: rng.exponential(0.4, LEN)),
    "gamma(2.5)": fill(lambda: rng.gamma(2.5, 1.5, LEN)),
    "beta(2,5)": fill(lambda: rng.beta(2, 5, LEN)),
    "poisson(50)": fill(lambda: rng.poisson(50, LEN)),
    "binomial(100,.3)": fill(lambda: rng.binomial(100, 0.3, LEN)),
    "bootstrap-bca-mean": bootstrap(np.mean),
    "bootstrap-bca-median": bootstrap(np.median),
    "bootstrap-closure": bootstrap(np.mean),
    "sobol-32d": Workload("SciPy", 32 << 16, 20, lambda: stats.qmc.Sobol(32).random_base2(16)),
    "permutation-mean": Workload("SciPy", REPLICATES * 2 * x.size, 5, permutation),
    "summary": Workload("ArviZ", 400_000, 3, lambda: arviz.summary(draws)),
}


def nanoseconds(job: Callable[[], object]) -> int:
    start = time.perf_counter_ns()
    job()
    return time.perf_counter_ns() - start


for name in sys.argv[1:]:
    forms = [WORKLOADS[name]] if name in WORKLOADS else []
    for workload in HESTON_FORMS if name == "heston-euler" else forms:
        best = min(nanoseconds(workload.job) for _ in range(workload.rounds))
        print(f"{name}\t{workload.peer}\t{best / workload.units}", flush=True)
