"""Distances that follow from coordinates."""

from typing import Literal

import numpy as np
from numpy.typing import NDArray

Matrix = NDArray[np.float64]
Metric = Literal["exact", "round", "trunc1", "geographic"]

METRICS = ("exact", "round", "trunc1", "geographic")
EARTH_RADIUS_KM = 6371.0088


def distances_from(x0: float, y0: float, x: Matrix, y: Matrix, metric: Metric) -> Matrix:
    """From one point to each of many."""
    if metric == "geographic":
        north, east = np.radians(y - y0), np.radians(x - x0)
        shrink = np.cos(np.radians(y0)) * np.cos(np.radians(y))
        haversine = np.sin(north / 2) ** 2 + shrink * np.sin(east / 2) ** 2
        return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1.0)))
    straight = np.sqrt((x - x0) ** 2 + (y - y0) ** 2)
    if metric == "round":
        return np.floor(straight + 0.5)
    if metric == "trunc1":
        return np.floor(straight * 10 + 1e-9) / 10
    return straight
