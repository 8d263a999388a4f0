"""The variables of the user's modules that some code can reach, each with a digest of its own.

Pickle only names what a module defines, so a worker has whatever its own import of the module gave. These digests
show where that differs from the process that planned the run.
"""

import importlib
import sys
from types import FunctionType, ModuleType
from typing import Any, NamedTuple

from metaheur.hashing import contents
from metaheur.hashing.bytecode import outline
from metaheur.hashing.functions import closure_of, references
from metaheur.hashing.hasher import Hasher, Reach, is_compiled
from metaheur.io.input_file import InputFile

_FUNCTION_ATTRIBUTES = ("__code__", "__defaults__", "__kwdefaults__", "__dict__")


class Variable(NamedTuple):
    """A global of a module, or an attribute of a class or a function in it."""

    module: str
    path: tuple[str | int, ...]
    """The attributes that lead to it from the module. A number is an index."""

    def child(self, *steps: str | int) -> "Variable":
        return Variable(self.module, (*self.path, *steps))

    def get(self) -> Any:
        """Its value in this process. Raises LookupError, AttributeError, TypeError or ValueError if it has none."""
        value: Any = importlib.import_module(self.module)
        for step in self.path:
            if isinstance(step, int):
                value = value[step]
            elif isinstance(value, type):
                value = vars(value)[step]  # neither inherited nor bound
            else:
                value = getattr(value, step)
        return value

    def set(self, value: Any) -> None:
        owner = Variable(self.module, self.path[:-1]).get()
        setattr(owner, str(self.path[-1]), value)

    def __str__(self) -> str:
        return ".".join([self.module, *map(str, self.path)])


NO_VALUE = (LookupError, AttributeError, TypeError, ValueError)
"""What `Variable.get` raises for a variable without a value."""


class VariableHasher(Hasher):
    """A walk that stops at each variable, and notes it in place of its value."""

    def __init__(self, root: Any = None) -> None:
        super().__init__()
        self._root = root
        self.variables: list[Variable] = []
        self.files: list[InputFile] = []

    def parts(self, value: Any) -> list[Any]:
        if isinstance(value, InputFile):
            self.files.append(value)
        if isinstance(value, ModuleType) and self.is_imported(vars(value)):
            names = [name for name in vars(value) if not name.startswith("__")]
            self.variables += [Variable(value.__name__, (name,)) for name in names]
            return [value.__name__]
        if value is not self._root and (home := self.home_of(value)):
            self.variables.append(home)
            return [str(home)]
        return super().parts(value)

    def class_parts(self, kind: type) -> list[Any]:
        if self.home_of(kind) and not hasattr(kind, "class_type"):  # its attributes are variables of their own
            return contents.class_declaration(kind)
        return super().class_parts(kind)

    def function_parts(self, function: FunctionType) -> list[Any]:
        if not self.follows(function.__globals__.get("__name__")):
            return super().function_parts(function)
        self.note_variables(function)
        if not self.shares_globals(function):
            return super().function_parts(function)
        defaults = [function.__defaults__, function.__kwdefaults__]
        captured = [value for _, value in sorted(closure_of(function).items())]
        return [outline(function.__code__).digest, defaults, captured, vars(function)]

    def shares_globals(self, function: FunctionType) -> bool:
        """Whether, on a worker, the function has the globals of a module, and not a copy of its own."""
        return self.is_imported(function.__globals__)

    def note_variables(self, function: FunctionType) -> None:
        """Note the variables that a function reads, of its own module and of others."""
        used = references(function, self.follows)
        read = [(vars(module), name) for module, name in used.module_attributes]
        if self.shares_globals(function):
            read += [(function.__globals__, name) for name in used.global_names]
        for namespace, name in read:
            if self.is_imported(namespace) and not name.startswith("__"):
                self.variables.append(Variable(namespace["__name__"], (name,)))

    def is_imported(self, namespace: dict[str, Any]) -> bool:
        """Whether these are the globals of a module of the user's that a worker imports for itself."""
        name = namespace.get("__name__")
        module = sys.modules.get(name) if isinstance(name, str) else None
        if name == "__main__" or getattr(module, "__spec__", None) is None:
            return False
        return vars(module) is namespace and self.follows(name)

    def home_of(self, value: Any) -> Variable | None:
        """The variable by which pickle names a class or a function of such a module."""
        if not callable(value) or is_compiled(value):
            return None
        module = getattr(value, "__module__", None)
        name = getattr(value, "__qualname__", None)
        if not isinstance(module, str) or not isinstance(name, str):
            return None
        if not self.is_imported(getattr(sys.modules.get(module), "__dict__", {})):
            return None
        home = Variable(module, tuple(name.split(".")))
        try:
            return home if home.get() is value else None
        except NO_VALUE:
            return None


class PickledValueHasher(VariableHasher):
    """The walk over a value that is sent to a worker, to find the variables which its pickle only names."""

    def shares_globals(self, function: FunctionType) -> bool:
        return False  # a function that pickle cannot name takes its globals along


def hasher_for(variable: Variable, value: Any) -> VariableHasher:
    """The hasher for a variable's value. A class or a function counts by its content only where it is defined."""
    is_defined_here = VariableHasher().home_of(value) == variable
    return VariableHasher(value if is_defined_here else None)


def reached_variables(first: list[Variable]) -> dict[Variable, Reach]:
    """These variables and all that they lead to, with their digests. Each comes after its own attributes."""
    found = {}
    seen = set()
    waiting = list(first)
    while waiting:
        variable = waiting.pop()
        if variable in seen:
            continue
        seen.add(variable)
        try:
            value = variable.get()
        except NO_VALUE:
            continue

        hasher = hasher_for(variable, value)
        is_definition = hasher.home_of(value) == variable or _is_wrapped_function(variable, hasher)
        if is_definition and isinstance(value, FunctionType) and hasher.shares_globals(value):
            hasher.note_variables(value)
            waiting += _function_attributes(variable, value)
        else:
            found[variable] = hasher.walk(value)
            if is_definition:
                waiting += _other_attributes(variable, value)
        waiting += hasher.variables
    return dict(sorted(found.items(), key=lambda item: -len(item[0].path)))


def _is_wrapped_function(variable: Variable, hasher: VariableHasher) -> bool:
    return variable.path[-1] == "__wrapped__" and hasher.home_of(variable.get()) is None


def _function_attributes(variable: Variable, function: FunctionType) -> list[Variable]:
    attributes = [variable.child(name) for name in _FUNCTION_ATTRIBUTES]
    cell_count = len(function.__closure__ or ())
    cells = [variable.child("__closure__", index, "cell_contents") for index in range(cell_count)]
    return attributes + cells


def _other_attributes(variable: Variable, definition: Any) -> list[Variable]:
    """Those of a class, or of a library's wrapper such as `lru_cache` makes."""
    if not isinstance(definition, type):
        return [variable.child("__wrapped__")]
    if hasattr(definition, "class_type"):  # a jitclass, which counts whole
        return []
    return [variable.child(name) for name in contents.class_attributes(definition)]
