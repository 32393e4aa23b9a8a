"""Invert a VECM by writing it in levels (Gauthier and Li 2006, Appendix B).

    y[t] = Σ A[i] y[t-i] + Σ B[i] x[t-i] + (non-random terms) + u[t]                    (B1)

One recursion then gives responses, forecasts and simulated samples.
"""

from weakref import WeakKeyDictionary

import numpy as np

from beam_utils.support.arrays import Array, unbuffered
from beam_utils.vecm.estimation.estimator import Estimates
from beam_utils.vecm.spec.inputs import Terms

# With this many columns to one model, dates are taken in strides of about this many numbers.
MANY_COLUMNS, STRIDE_WIDTH = 32, 24
# A scheme needs these to name the shocks, and their limits need them again.
_MULTIPLIERS: WeakKeyDictionary[Estimates, Array] = WeakKeyDictionary()


def levels_form(estimates: Estimates) -> tuple[Array, Array]:
    """Return A[1..p] and B[0..p], each as (stack, lag, equation, variable)."""
    spec = estimates.spec
    size, variables = len(spec.endog), len(spec.variables)
    # With Δy moved to the right, the coefficients of Δz[t-i] start at i = 0 with (-I, Λ).
    changes = np.zeros((len(estimates.alpha), spec.lags + 1, size, variables))
    changes[:, 0, :, :size] = -np.eye(size)
    changes[:, 0, :, size:] = estimates.contemporaneous
    changes[:, 1:-1] = estimates.lagged
    levels = changes.copy()
    levels[:, 1:] -= changes[:, :-1]
    levels[:, 1] += estimates.alpha @ estimates.beta[:, :variables].mT
    return levels[:, 1:, :, :size], levels[..., size:]


def propagate(
    autoregression: Array, forcing: Array, history: Array | float = 0.0, known: Array | float = 0.0
) -> Array:
    """Return y[t] = Σ A[i] y[t-i] + known[t] + forcing[t], after the p dates of `history`.

    Paths are (stack, date, variable, column). Columns share a model: shocks, or bootstrap draws.
    """
    stack, lags, size, _ = autoregression.shape
    dates, _, columns = np.broadcast_shapes(forcing.shape, np.shape(known))[-3:]
    if stack == 1 and size and columns >= MANY_COLUMNS:
        return _propagate_in_strides(autoregression, forcing, history, known, dates, columns)
    path = np.empty((stack, lags + dates, size, columns))
    path[:, :lags] = history
    np.add(forcing, known, out=path[:, lags:])
    oldest_first = _oldest_first(autoregression)
    for date in range(dates):
        past = path[:, date : date + lags].reshape(stack, lags * size, columns)
        path[:, lags + date] += oldest_first @ past
    return path[:, lags:]


def _oldest_first(autoregression: Array) -> Array:
    stack, lags, size, _ = autoregression.shape
    return autoregression[:, ::-1].swapaxes(1, 2).reshape(stack, size, lags * size)


def _propagate_in_strides(
    autoregression: Array,
    forcing: Array,
    history: Array | float,
    known: Array | float,
    dates: int,
    columns: int,
) -> Array:
    """Take several dates in one product, and keep each column's path together in memory."""
    _, lags, size, _ = autoregression.shape
    stride = max(1, STRIDE_WIDTH // size)
    past, width = lags * size, (lags + stride) * size
    weights = _stride_weights(autoregression, stride, width)[0].T.copy()
    rows = np.empty((columns, (lags + dates + stride) * size))
    rows[:, (lags + dates) * size :] = 0
    path = np.moveaxis(rows.reshape(1, columns, -1, size), 1, -1)[:, : lags + dates]
    path[:, :lags] = history
    with unbuffered():
        np.add(forcing, np.ascontiguousarray(known), out=path[:, lags:])
    for start in range(0, dates * size, stride * size):
        rows[:, start + past : start + width] = rows[:, start : start + width] @ weights
    return path[:, lags:]


def _stride_weights(autoregression: Array, stride: int, width: int) -> Array:
    """Return what gives the next `stride` dates from the first `width` of (past, forcing)."""
    stack, lags, size, _ = autoregression.shape
    past, oldest_first = lags * size, _oldest_first(autoregression)
    # The recursion, run on the identity.
    weights = np.tile(np.eye(past + stride * size, width), (stack, 1, 1))
    for row in range(past, weights.shape[1], size):
        weights[:, row : row + size] += oldest_first @ weights[:, row - past : row]
    return weights[:, past:]


def impulse_responses(estimates: Estimates, impact: Array, horizon: int) -> Array:
    """Return the levels at horizons 0 to `horizon` after errors equal to each column of `impact`."""
    autoregression = levels_form(estimates)[0]
    stack, lags, size, _ = autoregression.shape
    stride, past = max(1, STRIDE_WIDTH // size), lags * size
    weights = _stride_weights(autoregression, stride, past)
    path = np.empty((stack, lags + horizon, size, impact.shape[-1]))
    path[:, : lags - 1], path[:, lags - 1] = 0, impact
    stacked = path.reshape(stack, (lags + horizon) * size, impact.shape[-1])
    for start in range(0, horizon * size, stride * size):
        ahead = stacked[:, start + past :][:, : stride * size]
        np.matmul(weights[:, : ahead.shape[1]], stacked[:, start : start + past], out=ahead)
    return path[:, lags - 1 :]


def step_responses(estimates: Estimates, horizon: int) -> Array:
    """Return the levels after each exogenous I(1) variable rises by one for good."""
    autoregression, distributed = levels_form(estimates)
    lags_felt = np.minimum(np.arange(horizon + 1), estimates.spec.lags)
    return propagate(autoregression, distributed.cumsum(axis=1)[:, lags_felt])


def long_run_multipliers(estimates: Estimates) -> tuple[Array, Array]:
    """Return C(1) and Cx(1): the lasting effects of the errors and of the exogenous levels.

    At rest the relations hold, and the summed VECM says that Γ y less the summed impulse lies in
    the span of α. Solving the two together gives Johansen's (1995, theorem 4.2) C(1).
    """
    effects, size = _MULTIPLIERS.get(estimates), len(estimates.spec.endog)
    if effects is None:
        effects = _MULTIPLIERS[estimates] = _effects_at_rest(estimates)
        effects.flags.writeable = False
    return effects[..., :size], effects[..., size:]


def _effects_at_rest(estimates: Estimates) -> Array:
    size, variables = len(estimates.spec.endog), len(estimates.spec.variables)
    stack, _, rank = estimates.alpha.shape
    lagged, relations = estimates.lagged.sum(axis=1), estimates.beta.mT
    system = np.zeros((stack, size + rank, size + rank))
    system[:, :size, :size] = np.eye(size) - lagged[..., :size]
    system[:, :size, size:] = -estimates.alpha
    system[:, size:, :size] = relations[..., :size]
    impulses = np.zeros((stack, size + rank, variables))
    impulses[:, :size, :size] = np.eye(size)
    impulses[:, :size, size:] = estimates.contemporaneous + lagged[..., size:]
    impulses[:, size:, size:] = -relations[..., size:variables]
    return np.linalg.solve(system, impulses)[:, :size]


def companion_roots(estimates: Estimates) -> Array:
    """Return the moduli of the eigenvalues of the companion matrix, largest first."""
    return -np.sort(-np.abs(np.linalg.eigvals(companion_matrix(levels_form(estimates)[0]))))


def companion_matrix(autoregression: Array) -> Array:
    stack, lags, size, _ = autoregression.shape
    companion = np.tile(np.eye(lags * size, k=-size), (stack, 1, 1))
    companion[:, :size] = autoregression.swapaxes(1, 2).reshape(stack, size, -1)
    return companion


def run_forward(
    estimates: Estimates, history: Array, exogenous: Array, terms: Terms, errors: Array
) -> Array:
    """Return the endogenous levels that follow `history`, as (stack, date, variable, column).

    `history` is (lags, variable, column) and `errors` (date, variable, column). `exogenous` and
    `terms` cover the dates of both. A column axis of length one serves all columns.
    """
    spec = estimates.spec
    lags, dates = spec.lags, errors.shape[-3]
    autoregression, distributed = levels_form(estimates)
    equilibrium = estimates.beta[:, len(spec.variables) :].mT @ terms.inside[:, lags - 1 : -1]
    known = estimates.deterministic @ terms.outside[:, lags:] + estimates.alpha @ equilibrium
    forcing = known.mT[..., None]
    if spec.exog_i1:
        for lag in range(lags + 1):
            forcing = (
                forcing
                + distributed[:, lag, None] @ exogenous[..., lags - lag : lags - lag + dates, :, :]
            )
    return propagate(autoregression, errors, history, forcing)
