"""The one way kernels are compiled, and the array types they take."""

from collections.abc import Callable
from typing import TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

Kernel = TypeVar("Kernel", bound=Callable[..., object])


def compiled(function: Kernel) -> Kernel:
    """Compile on first call, release the GIL while running, and cache the result on disk.

    numba caches beside the source, or in the user's cache folder if that is read-only. It
    only notices edits to the kernel's own file, so a kernel calls no kernel of another file.
    """
    try:
        return cast(Kernel, numba.njit(cache=True, nogil=True)(function))
    except RuntimeError:  # Neither folder can be written: compile on every run.
        return cast(Kernel, numba.njit(nogil=True)(function))
