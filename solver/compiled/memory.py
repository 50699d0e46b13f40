"""Allocating what kernels work on. Sizes are upper bounds; pages never written cost nothing."""

import mmap
from math import prod
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray


def blank(*shape: int, dtype: DTypeLike = np.int32) -> NDArray[Any]:
    """Zeros in small pages. NumPy's huge pages would make a sparsely used array resident."""
    count = prod(shape)
    size = max(1, count * np.dtype(dtype).itemsize)
    return np.frombuffer(mmap.mmap(-1, size, access=mmap.ACCESS_COPY), dtype, count).reshape(shape)
