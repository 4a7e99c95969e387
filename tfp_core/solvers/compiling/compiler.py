"""How the search's inner loops are compiled, and kept compiled between runs."""

import hashlib
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from numba import njit

# numba's cache notices a change only in a function's own file, so each is named after all the code that it may hold.
_SOURCES = sorted(path for room in ("search", "bound") for path in (Path(__file__).parents[1] / room).rglob("*.py"))
_VERSION = hashlib.sha256(b"".join(path.read_bytes() for path in _SOURCES)).hexdigest()[:8]
_cached: list[Any] = []


def compiled(function: Callable[..., Any], **options: Any) -> Any:
    """Machine code that runs without Python's lock. Where no folder can be written, each start compiles it again."""
    function.__qualname__ += f"_{_VERSION}"
    try:
        _cached.append(machine_code := njit(cache=True, nogil=True, error_model="numpy", **options)(function))
    except RuntimeError:
        return njit(nogil=True, error_model="numpy", **options)(function)
    return machine_code


def drop_cache() -> None:
    """Forget the saved code of each function that is not loaded yet, so that its next call compiles it afresh."""
    for function in _cached:
        if not function.signatures:
            function.recompile()


inlined = partial(compiled, forceinline=True)
