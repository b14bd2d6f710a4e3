"""Numba's pipeline, without the work that our functions do not need.

Numba links and optimises every function and makes machine code of it, and does all that again for
each caller. Here it happens once, in the function that Python calls, which more than halves the
wait with a cold cache.
"""

import gc
from typing import Any

from numba.core import types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.registry import CPUDispatcher


class _Whole(JITCodeLibrary):
    """The code of a function that Python calls, with all that it calls."""

    def add_linking_library(self, library: Any) -> None:
        if library not in self._linking_libraries:
            super().add_linking_library(library)
            for callee in getattr(library, "callees", ()):
                self.add_linking_library(callee)

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        passes, builder = self._codegen._module_pass_manager()
        passes.run(self._final_module, builder)


class _Part(_Whole):
    """The code of a function that only compiled code calls. It is linked, and never run itself."""

    callees: tuple[Any, ...] = ()

    def add_linking_library(self, library: Any) -> None:
        self.callees += (library,)  # Each is linked once, into the whole.

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        return 0

    @property
    def codegen(self) -> Any:
        return self

    def set_env(self, name: str, environment: Any) -> None:
        pass


class Pipeline(Compiler):
    """Compiles a function into one of the two kinds of code above."""

    def compile_extra(self, function: Any) -> Any:
        kind = _Part if self.state.flags.no_cpython_wrapper else _Whole
        self.state.library = kind(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        was_collecting = gc.isenabled()
        gc.disable()  # Compiling makes millions of objects, and few of them are garbage.
        try:
            return super().compile_extra(function)
        finally:
            if was_collecting:
                gc.enable()


def widen_arguments(dispatcher: Any) -> None:
    """Compile a function once for whole numbers of all widths, and not once for each."""

    def get_call_template(arguments: Any, keywords: Any) -> Any:
        wide = tuple(map(_widened, arguments))
        return CPUDispatcher.get_call_template(dispatcher, wide, keywords)

    dispatcher.get_call_template = get_call_template


def _widened(kind: Any) -> Any:
    is_narrow = isinstance(kind, types.Integer) and kind != types.uint64
    return types.int64 if is_narrow else types.unliteral(kind)
