"""The uses of what Numba does not promise to keep. Each is looked for first, so that its loss changes no result."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from types import FunctionType
from typing import Any

import numba
from numba import types
from numba.extending import overload, typeof_impl


def known_options(**options: Any) -> dict[str, Any]:
    """Those of the options that this Numba has."""
    try:
        from numba.core.cpu import CPUTargetOptions
    except ImportError:
        return {}
    return {name: value for name, value in options.items() if hasattr(CPUTargetOptions, name)}


def widen_integers(kernel: Any) -> None:
    """Let other kernels pass every signed integer to this one as an int64.

    Numba would otherwise compile it again for every literal and every width of integer.
    """
    usual_template = getattr(kernel, "get_call_template", None)
    if usual_template is None:
        return

    def widened_template(arguments: Iterable[Any], keywords: Any) -> Any:
        return usual_template(tuple(map(_widened, arguments)), keywords)

    kernel.get_call_template = widened_template


def _widened(kind: Any) -> Any:
    if isinstance(kind, types.Integer) and kind.signed:
        return numba.int64
    return types.unliteral(kind)


def tuple_classes(kinds: Iterable[Any]) -> Iterator[type]:
    """The classes of the named tuples among Numba types, at any depth."""
    for kind in getattr(kinds, "args", kinds):
        if isinstance(kind, types.BaseNamedTuple):
            yield kind.instance_class
        if isinstance(kind, types.BaseTuple):
            yield from tuple_classes(kind.types)


def cache_files(function: Any) -> Any:
    """Numba's cache on disk for a function, or None if there can be none, as when no folder is writable."""
    try:
        from numba.core.caching import FunctionCache

        return FunctionCache(function)
    except Exception:
        return None


def load(files: Any, signature: Any, context: Any) -> Any:
    """The stored code for a signature, or None. A damaged cache is emptied."""
    try:
        return files.load_overload(signature, context)
    except Exception:  # a damaged file can fail in any way
        with suppress(Exception):
            files.flush()
        return None


def empty_cache(function: Any) -> None:
    """Drop what Numba's own cache on disk holds for a function."""
    if hasattr(function, "_cache"):
        function._cache.flush()
    else:
        function.recompile()


def forget(function: Any) -> list[Any]:
    """Drop a function's compiled code. Returns its signatures if they were given, since no call will compile it."""
    # A worker that was sent the function before knows it by this number, and would keep the old code.
    vars(function).pop("_MemoMixin__uuid", None)
    forget_failures(function)
    if not hasattr(function, "_reset_overloads") or not hasattr(function, "_can_compile"):
        function.recompile()
        return []
    signatures = declared_signatures(function)
    function._reset_overloads()
    function._can_compile = True
    return signatures


@contextmanager
def unpickling_copies() -> Iterator[None]:
    """Have pickles give copies of compiled functions. Numba would give the live one, which may since have changed."""
    by_number = getattr(numba.core.dispatcher.Dispatcher, "_memo", {})
    live = dict(by_number)
    by_number.clear()
    try:
        yield
    finally:
        for copy in list(by_number.values()):
            vars(copy).pop("_MemoMixin__uuid", None)  # or a worker would take it for the live one
        by_number.clear()
        by_number.update(live)


def declared_signatures(function: Any) -> list[Any]:
    """The signatures that a function was declared with. There are none if it compiles for whatever it is given."""
    if getattr(function, "_can_compile", True):
        return []
    return function.nopython_signatures


def compile_again(function: Any, signatures: list[Any], digest: str) -> None:
    """Compile a forgotten function for the signatures that it was declared with."""
    name = function.py_func.__qualname__
    function.py_func.__qualname__ = f"{name}_{digest[:16]}"  # the old machine code still holds the old name
    try:
        for signature in signatures:
            function.compile(signature)
    finally:
        function.py_func.__qualname__ = name
    function.disable_compile()


def forget_failures(function: Any) -> None:
    """Let Numba try again to compile a function, which may have failed for a helper that has since been mended."""
    with suppress(AttributeError):
        function._compiler._failed_cache.clear()


def forget_helper(function: Any) -> bool:
    """Drop the code that was compiled for an overloaded function, such as an `@inline` helper.

    Returns whether this Numba allows that.
    """
    try:
        function_type = _typing_context()._get_global_type(function)
        if function_type is not None:  # otherwise Numba has not met the function
            for template in function_type.templates:
                template._impl_cache.clear()
    except (ImportError, AttributeError):
        return False
    return True


def on_meeting_function(register: Callable[[FunctionType], bool]) -> None:
    """Call `register` when Numba meets a plain function. It returns whether it has told Numba of that function."""
    usual = typeof_impl.dispatch(FunctionType)

    @typeof_impl.register(FunctionType)
    def type_of(function: FunctionType, context: Any) -> Any:
        if register(function):
            _refresh_typing()
        return usual(function, context)


def _refresh_typing() -> None:
    """Let Numba see the overloads that were added since it began to compile."""
    try:
        _typing_context().refresh()
    except (ImportError, AttributeError):
        numba.njit(lambda: None)()  # the start of any compilation does the same


def _typing_context() -> Any:
    from numba.core.registry import cpu_target

    return cpu_target.typing_context


def add_tuple_method(name: str, find: Callable[..., Any], options: dict[str, Any]) -> bool:
    """Let compiled code call a method of the named tuples that have it. Returns whether that worked.

    `overload_method` would claim the name on every named tuple, and hide other people's fields and overloads.
    """
    try:
        from numba.core.typing.templates import infer_getattr, make_overload_method_template

        template: Any = make_overload_method_template(types.BaseNamedTuple, name, find, inline="never")
        resolve = template._resolve
    except (ImportError, AttributeError, TypeError):
        return False

    def resolve_if_method(self: Any, kind: Any, attribute: str) -> Any:
        member = getattr(kind.instance_class, attribute, None)
        if not isinstance(member, FunctionType):
            return None
        return resolve(self, kind, attribute)

    template._resolve = resolve_if_method
    infer_getattr(template)
    overload(find, strict=False, jit_options=options)(find)
    return True
