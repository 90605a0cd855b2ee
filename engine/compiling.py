"""The numba settings that every kernel shares."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar, cast

import numba
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])

# Loops vectorise, and adding a constant 0 is free, yet NaN, infinity and the order of sums stay.
_OPTIONS: dict[str, Any] = {"nogil": True, "fastmath": {"contract", "nsz"}, "error_model": "numpy"}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and keep it on disk for the next process.

    numba watches only the kernel's own file, so a kernel and the `inlined` functions that it
    calls belong in one file.
    """
    try:
        return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:  # No folder is writable, so each process compiles afresh.
        return cast(Function, numba.njit(**_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """Compile a function into each kernel that calls it; what a kernel ignores costs nothing."""
    return cast(Function, numba.njit(forceinline=True, **_OPTIONS)(function))


@contextmanager
def on_first_compile(notify: Callable[[], None]) -> Iterator[None]:
    """Call `notify` once if a kernel has to be compiled, which takes seconds."""

    class FirstCompile(event.Listener):
        seen = False

        def on_start(self, event: event.Event) -> None:
            if not self.seen:
                self.seen = True
                notify()

        def on_end(self, event: event.Event) -> None:
            pass

    with event.install_listener("numba:compile", FirstCompile()):
        yield
