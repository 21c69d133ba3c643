"""The decorators for numba kernels."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function, **options: Any) -> Function:
    """Compile on first call, without the GIL, and keep the result on disk if any cache folder can be written."""
    options |= {"nogil": True, "error_model": "numpy"}
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # numba found nowhere to write
        return cast(Function, numba.njit(**options)(function))


def vector_kernel(function: Function) -> Function:
    """A kernel that may add up its terms in any order, so that the processor can take several at a time."""
    return kernel(function, fastmath={"reassoc", "contract", "nsz"})


def inline(function: Function) -> Function:
    """A small helper that is compiled into each kernel that calls it."""
    return cast(Function, numba.njit(inline="always", error_model="numpy")(function))
