"""The solver's inner loops, compiled by Numba.

They are serial, because `parallel=True` aborts a threaded process on some platforms, and they
release the GIL, so that a worker can hear a cancellation.
"""

import hashlib
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def _cache_folder() -> str:
    """Numba notices a change to a kernel's own file only, so the folder is named after all of them."""
    here = Path(__file__).parent
    sources = b"".join(path.read_bytes() for path in sorted(here.glob("*.py")))
    base = Path(os.environ.get("NUMBA_CACHE_DIR") or here / "__pycache__")
    return str(base / hashlib.sha256(sources).hexdigest()[:12])


_CACHE_FOLDER = _cache_folder()


def _compile(function: Function, **options: Any) -> Function:
    config: Any = numba.config
    options |= {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    usual, config.CACHE_DIR = config.CACHE_DIR, _CACHE_FOLDER
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # No folder can be written: compile at every start.
        return cast(Function, numba.njit(**options)(function))
    finally:
        config.CACHE_DIR = usual


def kernel(function: Function) -> Function:
    return _compile(function)


def inner_kernel(function: Function) -> Function:
    """A kernel that allocates nothing, and so can skip the counting of references to its arrays."""
    return _compile(function, _nrt=False)


def vector_kernel(function: Function) -> Function:
    """A kernel whose minima may be reordered for SIMD. It must never meet an infinity."""
    return _compile(function, fastmath=True)
