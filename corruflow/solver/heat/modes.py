"""The least positive eigenvalue of a quadratic problem, by the nonlinear Arnoldi method.

Newton's method would find the nearest one, and those of a tall passage lie close together.
"""

from collections.abc import Callable

import numpy as np
from scipy.linalg import eig

from corruflow.geometry.mesh.passage import Floats

_MOST_STEPS, _MOST_VECTORS, _KEPT = 600, 36, 8


def slowest_mode(
    terms: Callable[[Floats], list[Floats]], start: Floats, tolerance: float
) -> tuple[float, Floats, bool]:
    """λ and x of (A + λ B + λ² C) x = 0, and whether they have settled.

    `terms` gives A x, B x and C x, preconditioned so that A is near the identity.
    """
    store = np.empty((4, _MOST_VECTORS, len(start)))  # the basis, and each term of it
    small = np.empty((3, _MOST_VECTORS, _MOST_VECTORS))
    count, residual = 0, start
    for _ in range(_MOST_STEPS):
        for _ in range(2):
            residual = residual - (store[0, :count] @ residual) @ store[0, :count]
        store[0, count] = residual / np.linalg.norm(residual)
        store[1:, count] = terms(store[0, count])
        count += 1
        small[:, count - 1, :count] = store[1:, :count] @ store[0, count - 1]
        small[:, :count, count - 1] = store[1:, count - 1] @ store[0, :count].T
        rates, weights = _modes(small[:, :count, :count])
        shape, *parts = weights[0] @ store[:, :count]
        residual = np.polynomial.polynomial.polyval(rates[0], np.array(parts))
        if np.linalg.norm(residual) < tolerance:
            return float(rates[0]), shape, True
        if count == _MOST_VECTORS:
            kept = np.linalg.qr(weights[:_KEPT].T)[0].T
            count = len(kept)
            store[:, :count], small[:, :count, :count] = kept @ store, kept @ small @ kept.T
    return float(rates[0]), shape, False


def _modes(matrices: Floats) -> tuple[Floats, Floats]:
    """The real parts of the modes that decay, slowest first, each of unit length."""
    constant, linear, square = matrices
    scale = 1 / (abs(linear[0, 0]) + abs(square[0, 0]) ** 0.5)  # near the first eigenvalue
    unit, zero = np.eye(len(constant)), np.zeros_like(constant)
    # For 1/λ, of which the wanted one is the largest.
    inverses, vectors = eig(
        np.block([[-scale * linear, -(scale**2) * square], [unit, zero]]),
        np.block([[constant, zero], [zero, unit]]),
    )
    order = np.argsort(-inverses.real)[: len(unit)]
    shapes = vectors[: len(unit), order].T
    shapes = np.where(inverses[order, None].imag < 0, shapes.imag, shapes.real)
    return scale / inverses[order].real, shapes / np.linalg.norm(shapes, axis=1, keepdims=True)
