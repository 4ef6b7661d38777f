"""The spectral mixture's hyperparameters by Bayesian optimisation.

The posterior has a local maximum for each choice of frequencies. As in the authors' notebooks, a round
proposes frequencies and length scales by expected improvement, and scores them by the local maximum found
from there.
"""

from functools import partialmethod

import jax
import numpy as np
from bayes_opt import BayesianOptimization
from bayes_opt.acquisition import ExpectedImprovement
from scipy.optimize import OptimizeResult, minimize
from sklearn.gaussian_process.kernels import Matern

from bi_pipeline.revenue.models._spectral import COMPONENTS, DIMENSIONS, Sample, log_likelihood
from bi_pipeline.revenue.series import Floats

RANDOM_STARTS = 6
ROUNDS = 30
# In standard deviations of the priors.
SEARCH_RADIUS = 2.5


class _Acquisition(ExpectedImprovement):
    """The best of many random proposals. Refining it can take minutes, and L-BFGS moves it anyway."""

    suggest = partialmethod(ExpectedImprovement.suggest, n_random=2000, n_smart=0)


def infer(sample: Sample) -> tuple[Floats, dict[str, float]]:
    names = [f"z{index}" for index in range(2 * COMPONENTS)]
    optima: list[OptimizeResult] = []

    def optimise_from(**proposal: float) -> float:
        start = np.pad([proposal[name] for name in names], (0, DIMENSIONS - len(names)))
        optima.append(
            minimize(
                lambda z: jax.device_get(_loss_and_gradient(z, sample)),
                start,
                jac=True,
                method="L-BFGS-B",
                bounds=[(-4 * SEARCH_RADIUS, 4 * SEARCH_RADIUS)] * DIMENSIONS,
                options={"maxiter": 100},
            )
        )
        return -float(optima[-1].fun)

    bounds = dict.fromkeys(names, (-SEARCH_RADIUS, SEARCH_RADIUS))
    search = BayesianOptimization(optimise_from, bounds, _Acquisition(xi=0.01), random_state=0, verbose=0)
    # Three dozen points in twenty dimensions cannot determine the surrogate's length scale, so it is fixed.
    length = SEARCH_RADIUS * np.sqrt(len(names))
    search.set_gp_params(kernel=Matern(length, nu=2.5), optimizer=None, alpha=1e-2)
    search.maximize(init_points=RANDOM_STARTS, n_iter=ROUNDS)
    best = min(optima, key=lambda optimum: optimum.fun)
    return best.x[None], {"log_posterior": -float(best.fun)}


@jax.jit
@jax.value_and_grad
def _loss_and_gradient(z: jax.Array, sample: Sample) -> jax.Array:
    # The frequencies' prior is flat, so only the other hyperparameters have a penalty.
    return 0.5 * z[COMPONENTS:] @ z[COMPONENTS:] - log_likelihood(z, sample)
