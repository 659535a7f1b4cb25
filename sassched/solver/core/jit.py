"""How the hot loops are compiled.

Kernels allocate nothing, so they are built without Numba's reference counting, which would cost more
than a move. Their arrays travel in named tuples, and inlining makes passing those free.
"""

import hashlib
import math
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir
from numba.extending import intrinsic
from numpy.typing import DTypeLike, NDArray

F = TypeVar("F", bound=Callable[..., Any])
Array = NDArray[Any]

_OPTIONS = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_CACHE_LINE = 128


@cache
def _source_digest(coupled: bool) -> str:
    """A digest of the solver's files that hold an inlined step. Those in `coupled/` count only there."""
    paths = sorted(Path(__file__).parents[1].rglob("*.py"))
    sources = (path.read_bytes() for path in paths if coupled or path.parent.name != "coupled")
    return hashlib.sha256(
        b"".join(source for source in sources if re.search(b"@inlined|@out_of_line", source))
    ).hexdigest()[:12]


def inlined(function: F) -> F:
    """A step that is compiled into the kernels that call it. Python cannot call it."""
    return cast(F, numba.njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)(function))


def out_of_line(function: F) -> F:
    """Like `inlined`, for a step that few problems need. It stays a call, to keep the hot loops small."""
    return cast(F, numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def kernel(function: F) -> F:
    """A compiled function for Python to call, cached on disk."""
    # Numba notices edits to the kernel's own file only. It names the cache after the function,
    # so this name makes an edit to any inlined step count too.
    function.__qualname__ += "_" + _source_digest(".coupled." in function.__module__)
    try:
        return cast(F, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:  # no folder that could hold the cache is writable
        return cast(F, numba.njit(**_OPTIONS)(function))


@inlined
def signed(value: Any) -> int:
    """Arrays hold unsigned numbers, which index faster. Arithmetic needs signed ones."""
    return np.int64(value)  # type: ignore[return-value]


def _expect_false(typing_context: Any, condition: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        flag = ir.IntType(1)
        if condition == numba.none:
            return flag(0)
        expect = builder.module.declare_intrinsic("llvm.expect", [flag], ir.FunctionType(flag, [flag, flag]))
        return builder.call(expect, [arguments[0], flag(0)])

    return numba.boolean(condition), generate


# Returns its condition, and tells the compiler to lay out the code for False. A condition of None is known to
# be False when the kernel is compiled, so that kernel does without the code behind it.
rarely = cast("Callable[[bool | None], bool]", intrinsic(_expect_false))


def record(**fields: DTypeLike) -> np.dtype[np.void]:
    return np.dtype(list(fields.items()), align=True)


def zeros(shape: int | tuple[int, ...], dtype: DTypeLike) -> Array:
    """An array on cache lines of its own, so that threads that write to neighbours don't slow it."""
    size = math.prod(shape if isinstance(shape, tuple) else (shape,)) * np.dtype(dtype).itemsize
    padded = np.zeros(size + 2 * _CACHE_LINE, np.uint8)
    start = _CACHE_LINE - padded.ctypes.data % _CACHE_LINE
    return padded[start : start + size].view(dtype).reshape(shape)
