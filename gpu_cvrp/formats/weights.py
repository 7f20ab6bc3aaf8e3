"""TSPLIB's weight types and matrix layouts."""

import numpy as np

from ..model.metrics import Floats

COMPUTED = {
    # type: metric, rounding, axes
    "EUC_2D": ("euclidean", "nearest", 2),
    "EUC_3D": ("euclidean", "nearest", 3),
    "EXACT_2D": ("euclidean", "none", 2),
    "EXACT_3D": ("euclidean", "none", 3),
    "CEIL_2D": ("euclidean", "up", 2),
    "CEIL_3D": ("euclidean", "up", 3),
    "MAN_2D": ("manhattan", "nearest", 2),
    "MAN_3D": ("manhattan", "nearest", 3),
    "MAX_2D": ("maximum", "nearest", 2),
    "MAX_3D": ("maximum", "nearest", 3),
    "ATT": ("att", "up", 2),
    "GEO": ("geo", "up", 2),
    "XRAY1": ("maximum", "nearest", 3),
    "XRAY2": ("maximum", "nearest", 3),
}
MOTOR_SPEEDS = {"XRAY1": (1.0, 1.0, 1.0), "XRAY2": (1.25, 1.5, 1.15)}

TRIANGLES = {
    # layout: whether it lists a lower triangle by rows (an upper one by columns is the same
    # numbers in the same order), and whether it includes the diagonal
    "LOWER_ROW": (True, False), "UPPER_COL": (True, False),
    "LOWER_DIAG_ROW": (True, True), "UPPER_DIAG_COL": (True, True),
    "UPPER_ROW": (False, False), "LOWER_COL": (False, False),
    "UPPER_DIAG_ROW": (False, True), "LOWER_DIAG_COL": (False, True),
}  # fmt: skip
LAYOUTS = ("FULL_MATRIX", *TRIANGLES)


def weight_count(layout: str, size: int) -> int:
    if layout == "FULL_MATRIX":
        return size * size
    return size * (size - 1) // 2 + size * TRIANGLES[layout][1]


def unfold(layout: str, size: int, weights: Floats) -> Floats:
    if layout == "FULL_MATRIX":
        return weights.reshape(size, size)
    lower, diagonal = TRIANGLES[layout]
    mask = np.tri(size, k=0 if diagonal else -1, dtype=bool)
    mask = mask if lower else mask.T
    matrix = np.zeros((size, size))
    matrix[mask] = matrix.T[mask] = weights
    return matrix


def xray_matrix(kind: str, angles: Floats) -> Floats:
    """The time of the slowest of a diffractometer's three motors; the first can go either way."""
    matrix = np.zeros((len(angles), len(angles)))
    for axis, speed in enumerate(MOTOR_SPEEDS[kind]):
        turn = np.abs(angles[:, None, axis] - angles[:, axis])
        if axis == 0:
            turn = np.minimum(turn, np.abs(turn - 360))
        np.maximum(matrix, 100 * turn / speed, out=matrix)
    return matrix
