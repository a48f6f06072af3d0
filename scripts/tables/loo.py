"""Leave-one-out, WAIC and stacking by ArviZ 0.23, for crates/model/tests/model/comparison.rs.

That test makes the same log likelihoods from the same integer generator, so only results are kept.
"""

import arviz as az
import numpy as np
from common import write
from numpy.typing import NDArray

CHAINS = 4
DRAWS = 501
DATA = np.array([-1.9, -1.1, -0.7, -0.4, -0.2, 0.0, 0.1, 0.3, 0.6, 1.0, 1.7, 4.5])
# Each model's centre, scale of the data, spread of the draws, and autocorrelation.
MODELS = [(0.0, 1.0, 0.4, 0.0), (0.3, 2.5, 0.5, 0.8), (0.0, 0.6, 0.2, -0.3)]
MODULUS = 2**31 - 1


def ln_likelihoods(centre: float, scale: float, spread: float, rho: float) -> NDArray[np.float64]:
    """Normal log likelihoods, whose mean follows an autoregression with sums of 12 uniforms."""
    state = 1
    level = 0.0
    means = []
    for _ in range(CHAINS * DRAWS):
        noise = -6.0
        for _ in range(12):
            state = state * 48271 % MODULUS
            noise += state / MODULUS
        level = rho * level + np.sqrt(1 - rho * rho) * noise
        means.append(centre + spread * level)
    z = (DATA - np.reshape(means, (CHAINS, DRAWS, 1))) / scale
    return np.asarray(-0.5 * z * z - np.log(scale))


def main() -> None:
    pointwise = []
    scores = {}
    for index, model in enumerate(MODELS):
        values = ln_likelihoods(*model)
        data = az.from_dict(log_likelihood={"y": values})
        waic = az.waic(data, pointwise=True).waic_i.values
        terms = []
        for at in range(len(DATA)):
            # ArviZ takes one efficiency for all observations, so each gets a call of its own.
            likelihoods = np.exp(values[:, :, at] - values[:, :, at].max())
            efficiency = float(az.ess(likelihoods, method="mean")) / likelihoods.size
            loo = az.loo(data, pointwise=True, reff=efficiency)
            terms.append(float(loo.loo_i[at]))
            # ArviZ divides a variance by the number of draws, and Buffon by one fewer.
            correction = values[:, :, at].var() / (likelihoods.size - 1)
            pointwise.append([terms[-1], float(loo.pareto_k[at]), waic[at] - correction])
        loo["loo_i"].values[:] = terms
        loo["elpd_loo"] = sum(terms)
        scores[str(index)] = loo

    table = az.compare(scores, ic="loo", method="stacking").sort_index()
    # The same goes for the variance over observations.
    table["dse"] *= np.sqrt(len(DATA) / (len(DATA) - 1))
    write("model", "loo", "By model and observation: elpd_loo, Pareto k, elpd_waic", pointwise)
    columns = table[["elpd_diff", "dse", "weight"]].to_numpy()
    write("model", "compare", "By model: elpd_diff, its error, stacking weight", columns)


if __name__ == "__main__":
    main()
