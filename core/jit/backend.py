"""Imports numba. Other modules, but for `wide`, reach it only through this one."""

from __future__ import annotations

import pickle  # nosec B403
import re
import shutil
import threading
from pathlib import Path
from typing import Any, Callable

import numba
import numpy as np
from numba.core import event, types
from numba.extending import intrinsic, overload

from . import primitives
from .cache import cache_folder
from .kernels import SOURCES, F, Interpreter, KernelSource

# Kernels allocate nothing, so they need no runtime, whose reference counts would cost more than
# the search. No fastmath: NaN marks an area that is out of play, and results must be repeatable.
OPTIONS = {"_nrt": False, "error_model": "numpy"}
OLDEST = (0, 55)  # The first with `forceinline`.


@intrinsic
def _trailing_zeros(_: Any, mask: Any) -> Any:
    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], context.get_constant(types.boolean, False))

    return types.int64(types.int64), generate


@intrinsic
def _load_afresh(_: Any, flag: Any) -> Any:
    """An atomic load, which the optimiser cannot move out of a loop."""

    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        data = context.make_array(flag)(context, builder, arguments[0]).data
        return builder.load_atomic(data, "monotonic", 8)

    return types.int64(flag), generate


@intrinsic
def _fused(_: Any, a: Any, b: Any, c: Any) -> Any:
    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        product = builder.fmul(*arguments[:2], flags=["contract"])
        return builder.fadd(product, arguments[2], flags=["contract"])

    return a(a, a, a), generate


def _in_any_order(operation: str) -> Any:
    def step(_: Any, a: Any, b: Any) -> Any:
        def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
            return getattr(builder, operation)(*arguments, flags=["reassoc"])

        return types.float64(types.float64, types.float64), generate

    return intrinsic(step)


_plus, _times = _in_any_order("fadd"), _in_any_order("fmul")

_PRIMITIVES = [
    KernelSource(primitives.plus, lambda total, term: _plus(total, term), True),
    KernelSource(primitives.times, lambda product, factor: _times(product, factor), True),
    KernelSource(primitives.multiply_add, lambda a, b, c: _fused(a, b, c), True),
    KernelSource(
        primitives.bit, lambda index: np.int64(np.uint64(1) << np.uint64(index & 63)), True
    ),
    KernelSource(primitives.lowest, lambda mask: _trailing_zeros(mask), True),
    KernelSource(
        primitives.without_lowest,
        lambda mask: mask & np.int64(np.uint64(mask) - np.uint64(1)),
        True,
    ),
    KernelSource(primitives.stopped, lambda flag: _load_afresh(flag) != 0, True),
]


def _register(source: KernelSource) -> None:
    def body_for(*arguments: Any) -> Callable[..., Any]:
        if hasattr(source.body, "dispatch"):
            return source.body.dispatch(arguments[0].instance_class)  # type: ignore[no-any-return]
        return source.body

    options = {**OPTIONS, "forceinline": source.inline}
    overload(source.called, jit_options=options, strict=False)(body_for)


class Compiler(Interpreter, event.Listener):
    """Compiles each entry point at its first call, for the model that it is called with."""

    compiles = True
    mask_bits = 64

    def __init__(self) -> None:
        self._entries: dict[Callable[..., Any], Any] = {}
        self._dispatchers: list[Any] = []
        self._registered: set[KernelSource] = set()
        self._lock = threading.Lock()
        self._folder = cache_folder(numba.__version__)
        event.register("numba:compile", self)

    def entry(self, function: F) -> F:
        with self._lock:
            if function not in self._entries:
                self._entries[function] = self._guarded(function)
            return self._entries[function]  # type: ignore[no-any-return]

    def afresh(self, function: F) -> F:
        """An entry point that is compiled here and now, whatever the cache holds."""
        with self._lock:
            return self._dispatcher(function, None)  # type: ignore[no-any-return]

    def array(self, values: np.ndarray) -> Any:
        return np.ascontiguousarray(values)

    def on_start(self, started: Any) -> None:
        if started.data["dispatcher"] in self._dispatchers:
            self.compiling = True

    def on_end(self, ended: Any) -> None:
        if ended.data["dispatcher"] in self._dispatchers:
            self.compiling = False

    def _guarded(self, function: Callable[..., Any]) -> Callable[..., Any]:
        """If the cache is damaged or full, compile again without it, so that the run goes on."""
        cached, uncached = (
            self._dispatcher(function, self._folder),
            self._dispatcher(function, None),
        )
        usable = True

        def call(*arguments: Any) -> Any:
            nonlocal usable
            if usable:
                try:
                    return cached(*arguments)
                except (EOFError, OSError, pickle.UnpicklingError):  # No kernel raises these.
                    usable = False
                    if self._folder is not None:
                        shutil.rmtree(self._folder, ignore_errors=True)
            return uncached(*arguments)

        return call

    def _dispatcher(self, function: Callable[..., Any], folder: Path | None) -> Any:
        for source in [*_PRIMITIVES, *SOURCES]:
            if source not in self._registered:
                _register(source)
                self._registered.add(source)
        body = next(source.body for source in SOURCES if source.called is function)
        dispatcher = numba.njit(nogil=True, no_cfunc_wrapper=True, **OPTIONS)(body)
        self._dispatchers.append(dispatcher)
        if folder is not None:
            # numba reads the setting only in this call. Put it back for other plugins' kernels.
            theirs, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
            try:
                dispatcher.enable_caching()
            finally:
                numba.config.CACHE_DIR = theirs
        return dispatcher


def self_test() -> None:
    """Raise if this numba imports but cannot generate code."""
    if tuple(map(int, re.findall(r"\d+", numba.__version__)[:2])) < OLDEST:
        raise RuntimeError(f"numba {numba.__version__} is too old")
    if numba.config.DISABLE_JIT:
        raise RuntimeError("NUMBA_DISABLE_JIT is set")
    numba.njit(lambda: 0).targetctx.refresh()


COMPILER = Compiler()
