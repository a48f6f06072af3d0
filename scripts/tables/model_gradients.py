"""The log densities and gradients of the example models, from JAX, on small simulated data.

Each model is written here again, with loops where the Rust has recurrences. A model is a map from
the state to its parameters, and their log density. JAX also finds the map's Jacobian.
"""

import json
from collections.abc import Callable
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from common import ROOT
from jax.nn import logsumexp, sigmoid
from jax.scipy import stats

jax.config.update("jax_enable_x64", True)

Array = Any
Data = dict[str, Any]
LN_2 = np.log(2.0)


class Model(NamedTuple):
    """`constrain` leaves out the last share of a simplex, so that its Jacobian is square."""

    size: int
    constrain: Callable[[Array], Array]
    ln_density: Callable[[Array], Array]


def positive_at(*indices: int) -> Callable[[Array], Array]:
    at = jnp.array(indices)
    return lambda u: u.at[at].set(jnp.exp(u[at]))


def normal(x: Array, mean: Array, sd: Array) -> Array:
    return stats.norm.logpdf(x, mean, sd).sum()


def half_normal(x: Array, scale: float) -> Array:
    return (stats.norm.logpdf(x, 0.0, scale) + LN_2).sum()


def half_cauchy(x: Array, scale: float) -> Array:
    return stats.cauchy.logpdf(x, 0.0, scale) + LN_2


def eight_schools(d: Data) -> Model:
    def ln_density(x: Array) -> Array:
        mu, tau, z = x[0], x[1], x[2:]
        prior = normal(mu, 0, 5) + half_cauchy(tau, 5) + normal(z, 0, 1)
        return prior + normal(d["y"], mu + tau * z, d["sigma"])

    return Model(2 + len(d["y"]), positive_at(1), ln_density)


def kidiq(d: Data) -> Model:
    def ln_density(x: Array) -> Array:
        return half_cauchy(x[2], 2.5) + normal(d["kid_score"], x[0] + x[1] * d["mom_iq"], x[2])

    return Model(3, positive_at(2), ln_density)


def ark(d: Data) -> Model:
    y, order = d["y"], d["K"]

    def ln_density(x: Array) -> Array:
        total = normal(x[:-1], 0, 10) + half_cauchy(x[-1], 2.5)
        for t in range(order, len(y)):
            mean = x[0] + sum(x[lag] * y[t - lag] for lag in range(1, order + 1))
            total += normal(y[t], mean, x[-1])
        return total

    return Model(order + 2, positive_at(-1), ln_density)


def blr(d: Data) -> Model:
    def ln_density(x: Array) -> Array:
        prior = normal(x[:-1], 0, 10) + half_normal(x[-1], 10)
        return prior + normal(d["y"], d["X"] @ x[:-1], x[-1])

    return Model(d["X"].shape[1] + 1, positive_at(-1), ln_density)


def garch(d: Data) -> Model:
    def constrain(u: Array) -> Array:
        return jnp.array([u[0], jnp.exp(u[1]), sigmoid(u[2]), sigmoid(-u[2]) * sigmoid(u[3])])

    def ln_density(x: Array) -> Array:
        mu, alpha0, alpha1, beta1 = x
        total, variance = 0.0, d["sigma1"] ** 2
        for y in d["y"]:
            total += normal(y, mu, jnp.sqrt(variance))
            variance = alpha0 + alpha1 * (y - mu) ** 2 + beta1 * variance
        return total

    return Model(4, constrain, ln_density)


def gauss_mix(d: Data) -> Model:
    def constrain(u: Array) -> Array:
        return jnp.array([u[0], u[0] + jnp.exp(u[1]), *jnp.exp(u[2:4]), sigmoid(u[4])])

    def ln_density(x: Array) -> Array:
        mu, sigma, theta = x[:2], x[2:4], x[4]
        prior = normal(mu, 0, 2) + LN_2 + half_normal(sigma, 2) + stats.beta.logpdf(theta, 5, 5)
        densities = stats.norm.pdf(d["y"][:, None], mu, sigma)
        return prior + jnp.log(densities @ jnp.array([theta, 1 - theta])).sum()

    return Model(5, constrain, ln_density)


def arma11(d: Data) -> Model:
    def ln_density(x: Array) -> Array:
        mu, phi, theta, sigma = x
        total = normal(mu, 0, 10) + normal(x[1:3], 0, 2) + half_cauchy(sigma, 2.5)
        previous, error = mu, 0.0
        for y in d["y"]:
            previous, error = y, y - mu - phi * previous - theta * error
            total += normal(error, 0, sigma)
        return total

    return Model(4, positive_at(3), ln_density)


def gp_regr(d: Data) -> Model:
    def ln_density(x: Array) -> Array:
        rho, alpha, sigma = x
        prior = stats.gamma.logpdf(rho, 25, scale=0.25) + half_normal(alpha, 2)
        kernel = alpha**2 * jnp.exp(-0.5 * ((d["x"][:, None] - d["x"]) / rho) ** 2)
        covariance = kernel + sigma * jnp.eye(len(d["x"]))
        likelihood = stats.multivariate_normal.logpdf(d["y"], 0 * d["y"], covariance)
        return prior + half_normal(sigma, 1) + likelihood

    return Model(3, jnp.exp, ln_density)


def hmm(d: Data) -> Model:
    def constrain(u: Array) -> Array:
        return jnp.concatenate([sigmoid(np.sqrt(2.0) * u[:2]), jnp.exp(u[2:]).cumsum()])

    def ln_density(x: Array) -> Array:
        ln_moves, mu, centres = jnp.log(jnp.array([x[:2], 1 - x[:2]]).T), x[2:], np.array([3, 10])
        forward = stats.norm.logpdf(d["y"][0], mu, 1)
        for y in d["y"][1:]:
            forward = logsumexp(forward[:, None] + ln_moves, axis=0) + stats.norm.logpdf(y, mu, 1)
        prior = normal(mu, centres, 1) - stats.norm.logcdf(1.0 * centres).sum()
        return prior + logsumexp(forward)

    return Model(4, constrain, ln_density)


def radon(d: Data) -> Model:
    def ln_density(x: Array) -> Array:
        z, (mu, beta1, beta2, tau, sigma) = x[:-5], x[-5:]
        prior = normal(z, 0, 1) + normal(x[-5:-2], 0, 10) + half_normal(x[-2:], 1)
        slopes = beta1 * d["log_uppm"] + beta2 * d["floor_measure"]
        return prior + normal(d["log_radon"], mu + tau * z[d["county_idx"] - 1] + slopes, sigma)

    return Model(d["J"] + 5, positive_at(-2, -1), ln_density)


def logistic(d: Data) -> Model:
    def ln_density(x: Array) -> Array:
        likelihood = stats.bernoulli.logpmf(d["outcome"], sigmoid(x[0] + d["X"] @ x[1:])).sum()
        return normal(x[0], 0, 5) + normal(x[1:], 0, 1) + likelihood

    return Model(d["X"].shape[1] + 1, lambda u: u, ln_density)


def varying_intercept(d: Data) -> Model:
    def ln_density(x: Array) -> Array:
        (mu, tau, sigma, beta), z = x[:4], x[4:]
        prior = normal(mu, 0, 5) + half_normal(x[1:3], 2) + normal(beta, 0, 5) + normal(z, 0, 1)
        return prior + normal(d["y"], mu + tau * z[d["group"] - 1] + beta * d["X"][:, 0], sigma)

    return Model(d["J"] + 4, positive_at(1, 2), ln_density)


def volatility(d: Data) -> Model:
    def constrain(u: Array) -> Array:
        return positive_at(1)(u).at[2].set(2 * sigmoid(u[2]) - 1)

    def ln_density(x: Array) -> Array:
        (mu, sigma, phi), shocks = x[:3], x[3:]
        total = stats.cauchy.logpdf(mu, 0, 10) + half_cauchy(sigma, 5) - LN_2 + normal(shocks, 0, 1)
        h = sigma * shocks[0] / jnp.sqrt(1 - phi**2)
        for t, y in enumerate(d["y"]):
            h = phi * h + sigma * shocks[t] if t > 0 else h
            total += normal(y, 0, jnp.exp(0.5 * (mu + h)))
        return total

    return Model(3 + len(d["y"]), constrain, ln_density)


def case(build: Callable[[Data], Model], data: Data, rng: np.random.Generator) -> Data:
    model = build(data)

    def unconstrained(u: Array) -> Array:
        _, ln_jacobian = jnp.linalg.slogdet(jax.jacfwd(model.constrain)(u))
        return model.ln_density(model.constrain(u)) + ln_jacobian

    state = rng.uniform(-1.0, 1.0, model.size).round(3)
    value, gradient = jax.value_and_grad(unconstrained)(jnp.array(state))
    return {
        "model": build.__name__,
        "data": {name: np.asarray(values).tolist() for name, values in data.items()},
        "state": state.tolist(),
        "ln_density": float(value),
        "gradient": gradient.tolist(),
    }


def main() -> None:
    rng = np.random.Generator(np.random.PCG64(1))

    def reals(*shape: int) -> Array:
        return rng.standard_normal(shape).round(2)

    size = 19
    groups = rng.integers(1, 6, size)
    homes = {name: reals(size) for name in ["log_radon", "log_uppm", "floor_measure"]}
    problems: list[tuple[Callable[[Data], Model], Data]] = [
        (eight_schools, {"y": reals(8), "sigma": rng.integers(1, 9, 8) / 2}),
        (kidiq, {"kid_score": reals(size), "mom_iq": reals(size)}),
        (ark, {"y": reals(size), "K": 5}),
        (blr, {"X": reals(size, 5), "y": reals(size)}),
        (garch, {"y": reals(size), "sigma1": 0.5}),
        (gauss_mix, {"y": reals(size)}),
        (arma11, {"y": reals(size)}),
        (gp_regr, {"x": reals(11), "y": reals(11)}),
        (hmm, {"y": reals(size)}),
        (radon, {"J": 5, "county_idx": groups, **homes}),
        (logistic, {"X": reals(size, 11), "outcome": rng.integers(0, 2, size)}),
        (varying_intercept, {"J": 5, "group": groups, "X": reals(size, 1), "y": reals(size)}),
        (volatility, {"y": reals(size)}),
    ]
    lines = [json.dumps(case(build, data, rng)) + "\n" for build, data in problems]
    path = ROOT / "examples" / "tests" / "data" / "model_gradients.jsonl"
    path.write_text("".join(lines), encoding="utf-8")


if __name__ == "__main__":
    main()
