"""The quantiles of |X|, where E exp(i k X) = exp(-|k|^alpha), as a table of cubics.

The table has two halves, for the probabilities P(|X| < x) and P(|X| > x) up to 1/2. Each is cut
into octaves of probability, so the relative accuracy is the same in the peak and in the far tail.
"""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from langevin.kernels.layout import CELL_BITS, OCTAVES
from langevin.model import Floats

_RAREST = 2.0 ** -(OCTAVES + 1)
_NEGLIGIBLE = 40.0  # exp(-40) is below round-off

OnRay = Callable[[NDArray[np.complex128]], NDArray[np.complex128]]


@lru_cache(maxsize=32)
def quantile_table(alpha: float) -> Floats:
    """Coefficients of cubics in u, twice the probability, lowest power first."""
    cells = 2**CELL_BITS
    mantissas = 1 + (np.arange(cells)[:, None] + [0, 0.25, 0.75, 1]) / cells
    u = (2.0 ** np.arange(-OCTAVES, 0)[:, None, None] * mantissas).reshape(-1, 4)
    peak, tail = (
        _cubics_through(u, np.exp(_invert(*half(alpha), np.log(u / 2))))
        for half in (_probability_below, _probability_above)
    )
    return np.stack([peak, tail, -peak, -tail], axis=1).reshape(-1, 4)


def _cubics_through(nodes: Floats, values: Floats) -> Floats:
    """Row by row, by divided differences, which stay accurate on close nodes."""
    coefficients = values.copy()
    for k in range(1, 4):
        coefficients[:, k:] = np.diff(coefficients[:, k - 1 :]) / (nodes[:, k:] - nodes[:, :-k])
    for k in reversed(range(3)):
        coefficients[:, k:-1] -= nodes[:, [k]] * coefficients[:, k + 1 :]
    return coefficients


def _probability_below(alpha: float) -> tuple[Floats, Floats]:
    """log x and P(|X| < x) = (2 / pi) Im int exp(-k^alpha) (exp(i k x) - 1) dk / k."""
    return _ray_integral(
        alpha,
        weight=lambda log_k: np.exp(-np.exp(alpha * log_k)),
        kernel=lambda log_kx: np.expm1(1j * np.exp(log_kx)),
        log_k=(-_NEGLIGIBLE - 1 / alpha, 4.5 / alpha),
        log_y=(-_NEGLIGIBLE - math.lgamma(1 + 1 / alpha), 1 / alpha),
    )


def _probability_above(alpha: float) -> tuple[Floats, Floats]:
    """log x and P(|X| > x) = (2 / pi) Im int exp(i k) (1 - exp(-(k / x)^alpha)) dk / k.

    Near alpha = 2 the integrand all but cancels, so there the Gaussian's share is taken out.
    """
    near_gaussian = alpha > 1.95

    def kernel(log_ky: NDArray[np.complex128]) -> NDArray[np.complex128]:
        power = np.exp(alpha * log_ky)
        if near_gaussian:
            return np.exp(-power) * np.expm1(-power * np.expm1((2 - alpha) * log_ky))
        return -np.expm1(-power)

    log_inverse, probability = _ray_integral(
        alpha,
        weight=lambda log_k: np.exp(1j * np.exp(log_k)),
        kernel=kernel,
        log_k=(-(_NEGLIGIBLE + 2) / alpha, 5.0),
        log_y=(-_NEGLIGIBLE / alpha, 1 / alpha),
    )
    if near_gaussian:
        probability += [math.erfc(x / 2) for x in np.exp(-log_inverse)]
    return -log_inverse, probability


def _ray_integral(
    alpha: float,
    weight: OnRay,
    kernel: OnRay,
    log_k: tuple[float, float],
    log_y: tuple[float, float],
) -> tuple[Floats, Floats]:
    """(2 / pi) Im int weight(log k) kernel(log k y) dk / k, on a fine grid of log y.

    Along a ray in the complex k plane the oscillations decay, and the trapezoidal rule in log k
    converges exponentially. Unlike Zolotarev's integral, this one is smooth through alpha = 1.
    """
    angle = math.pi / (4 * max(alpha, 1))
    spacing = 0.01 / alpha
    stride = max(1, int(angle / 7 / spacing))
    k_count, y_count = (math.ceil((high - low) / spacing) for low, high in (log_k, log_y))
    ray = log_k[0] + spacing * np.arange(k_count + y_count - 1) + 1j * angle
    windows = sliding_window_view(kernel(ray + log_y[0]), k_count)[:, ::stride]
    # einsum, unlike BLAS, sums in an order that does not depend on the number of threads.
    sums = np.einsum("yk,k->y", windows, weight(ray[:k_count:stride]))
    return log_y[0] + spacing * np.arange(y_count), sums.imag * (2 / math.pi * stride * spacing)


def _invert(log_x: Floats, probability: Floats, log_p: Floats, points: int = 6) -> Floats:
    """log x at the given log probabilities, by local Lagrange interpolation."""
    usable = slice(np.flatnonzero(probability < _RAREST / 2)[-1] + 1, None)
    nodes, values = np.log(probability[usable]), log_x[usable]
    first = np.clip(np.searchsorted(nodes, log_p) - points // 2, 0, nodes.size - points)
    stencil = [nodes[first + j] for j in range(points)]
    result = np.zeros_like(log_p)
    for j, node in enumerate(stencil):
        factors = [(log_p - other) / (node - other) for other in stencil if other is not node]
        result += values[first + j] * np.prod(factors, axis=0)
    return result
