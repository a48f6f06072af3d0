"""What the peers of the Bayesian models share: their workloads, data and reports."""

import json
import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Data = dict[str, Any]

# In the order of `which` in grad_models.stan.
MODELS = [
    "eight_schools",
    "kidiq",
    "ark",
    "blr",
    "garch",
    "gauss_mix",
    "logistic",
    "varying_intercept",
    "volatility",
]


class Workload(NamedTuple):
    name: str
    measure: str
    model: str


def wanted() -> list[Workload]:
    """Those of the program's arguments that name a measure of a model, such as grad-kidiq."""
    return [
        Workload(name, measure, model)
        for name in sys.argv[1:]
        for measure in ["grad", "ess", "first-draw"]
        for model in MODELS
        if name in (f"{measure}-{model}", f"{measure}-{model}-numpyro")
    ]


def data_folder() -> Path:
    """Where Buffon's side has written each model's data."""
    return Path(os.environ["BUFFON_BENCH_DATA"])


def load(model: str) -> Data:
    """A model's data. Each regression has a response `y` and predictors `X`; groups start at 1."""
    stored = json.loads((data_folder() / f"{model}.json").read_text())
    data = {name: np.asarray(value, dtype=float) for name, value in stored.items()}
    if model == "kidiq":
        return {"X": data["mom_iq"][:, None], "y": data["kid_score"]}
    if model == "ark":
        y, order = data["y"], stored["K"]
        lags = [y[order - lag : -lag] for lag in range(1, order + 1)]
        return {"X": np.column_stack(lags), "y": y[order:]}

    chosen: Data = {name: data[name] for name in ["X", "y", "sigma", "sigma1"] if name in data}
    chosen |= {name: data[name].astype(int) for name in ["outcome", "group"] if name in data}
    return chosen | {"J": stored["J"]} if "group" in data else chosen


def smallest_bulk_ess(draws: NDArray[np.float64]) -> float:
    """Over the variables of an array of chains by draws by variables."""
    import arviz  # Slow to import, and seldom wanted.

    ess: Callable[..., float] = arviz.ess
    return min(float(ess(variable, method="bulk")) for variable in np.moveaxis(draws, 2, 0))


def report(workload: Workload, peer: str, nanoseconds: float) -> None:
    print(f"{workload.name}\t{peer}\t{nanoseconds:.12g}", flush=True)
