"""How the search and the bound are compiled."""

import hashlib
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast, get_type_hints

from numba import from_dtype, njit
from numba.extending import register_jitable

from tfp_core.model import trains
from tfp_core.solvers.compiling.records import dtype_of

Function = TypeVar("Function", bound=Callable[..., Any])

# numba's cache notices a change only in a function's own file, so each is named after all the code that it may hold.
_ROOMS = ("compiling", "search/annealer", "bound")
_SOURCES = sorted(path for room in _ROOMS for path in (Path(__file__).parents[1] / room).glob("*.py"))
_SOURCES.append(Path(trains.__file__))
_VERSION = hashlib.sha256(b"".join(path.read_bytes() for path in _SOURCES)).hexdigest()[:8]
_cached: list[Any] = []

# Compiled code calls the model's own functions for what a train costs.
for _, _function in inspect.getmembers(trains, inspect.isfunction):
    register_jitable(error_model="numpy", _nrt=False)(_function)


def compiled(function: Function) -> Function:
    """Machine code that Python calls, and that runs without Python's lock.

    It is saved for the next start. Where no folder can be written, each start compiles it again.
    """
    function.__qualname__ += f"_{_VERSION}"
    options = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    try:
        _cached.append(machine_code := njit(cache=True, **options)(function))
    except RuntimeError:
        machine_code = njit(**options)(function)
    return cast(Function, machine_code)


def inner(function: Function, inline: bool = False) -> Function:
    """Machine code that only compiled code may call. It allocates nothing, and is saved as part of its callers.

    numba would compile it again for each width of integer and each literal that it is called with. Here its arguments
    are converted to their annotated types instead.
    """
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False, "error_model": "numpy"}
    dispatcher = njit(forceinline=inline, **options)(function)
    hints = get_type_hints(function, include_extras=True)
    declared = tuple(from_dtype(dtype_of(hint)) for name, hint in hints.items() if name != "return")
    template_for = dispatcher.get_call_template
    dispatcher.get_call_template = lambda given, keywords: template_for(declared, {})
    return cast(Function, dispatcher)


def inlined(function: Function) -> Function:
    """An `inner` function that is always copied into its callers."""
    return inner(function, inline=True)


def single_use(function: Function) -> Function:
    """A function with one caller, which is compiled as part of it.

    Each function that is compiled apart optimises all that it calls over again, which takes seconds for a move.
    """
    return cast(Function, njit(inline="always")(function))


def drop_cache() -> None:
    """Forget the saved code of each function that is not loaded yet, so that its next call compiles it afresh."""
    for function in _cached:
        if not function.signatures:
            function.recompile()
