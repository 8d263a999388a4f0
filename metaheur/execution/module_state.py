"""Makes the user's modules on a worker hold what they held where the run was planned.

A worker imports those modules for itself. It would get other values if a file has changed since the coordinator's
import, or if the program has assigned to a module's variable. The result would not belong to the run's identity.
"""

import importlib
import pickle
from contextlib import suppress
from typing import Any, NamedTuple

from metaheur.common.errors import InputError
from metaheur.config.pickling import dumps
from metaheur.config.scripts import SCRIPT_PREFIX, entry_points, planned_state, script_module
from metaheur.hashing.hasher import reach
from metaheur.hashing.variables import NO_VALUE, PickledValueHasher, Variable, hasher_for, reached_variables
from metaheur.io.input_file import InputFile
from metaheur.jit.cache import refresh_among


class ModuleState(NamedTuple):
    """The variables of the user's modules that one piece of a job can reach, as the coordinator has them."""

    scripts: list[InputFile]
    """The scripts in the piece. Their modules exist on a worker only after it has imported them."""
    digests: dict[Variable, str]
    pickled_values: bytes
    """The values that can be pickled, by variable. A worker loads them only if its own differ."""


def capture(piece: object) -> ModuleState:
    """The state of the modules that an instance, a part's class or a parameter uses."""
    hasher = PickledValueHasher()
    hasher.walk(piece)
    scripts = [file for file in hasher.files if planned_state(file)]
    variables = list(hasher.variables)
    for file in scripts:
        module = script_module(file)
        variables += [Variable(module.__name__, (name,)) for name in entry_points(module)]

    reached = reached_variables(variables)
    values = {variable: variable.get() for variable in reached}
    try:
        pickled_values = dumps(values)
    except Exception:
        values = {variable: value for variable, value in values.items() if _can_be_pickled(value)}
        pickled_values = dumps(values)
    # What can be neither sent nor hashed, such as a connection, is the worker's own. Such runs are never reused.
    digests = {
        variable: found.digest for variable, found in reached.items() if variable in values or not found.unknowns
    }
    return ModuleState(scripts, digests, pickled_values)


def _can_be_pickled(value: Any) -> bool:
    with suppress(Exception):
        dumps(value)
        return True
    return False


class Restorer:
    """Gives the modules of a worker the planned values. Each variable is looked at once, and not before every run."""

    def __init__(self) -> None:
        self.has_changed_modules = False
        self._checked: dict[Variable, str] = {}

    def forget(self) -> None:
        """Look at every variable again, as is needed after modules were run again or exchanged."""
        self._checked.clear()

    def restore(self, state: ModuleState) -> None:
        """Raises InputError, with the name of the variable, if a planned value cannot be put in place."""
        planned_values = None
        for variable, digest in state.digests.items():
            if self._checked.get(variable) == digest:
                continue
            importlib.import_module(variable.module)
            if _digest_here(variable) != digest:
                self.has_changed_modules = True
                try:
                    planned_values = planned_values or pickle.loads(state.pickled_values)
                    _replace(variable, planned_values)
                except Exception as error:
                    raise _mismatch(variable, state, error) from None
            self._checked[variable] = digest

        if planned_values:  # compiled code holds the values that its globals had
            current_values = [variable.get() for variable in state.digests]
            refresh_among(reach(current_values).functions)


def _digest_here(variable: Variable) -> str | None:
    try:
        value = variable.get()
    except NO_VALUE:
        return None
    return hasher_for(variable, value).walk(value).digest


def _replace(variable: Variable, planned_values: dict[Variable, Any]) -> None:
    if variable not in planned_values:
        raise ValueError("it cannot be pickled")
    value = planned_values[variable]
    try:
        is_only_named = variable.get() is value
    except NO_VALUE:
        is_only_named = False
    if is_only_named:
        raise ValueError("its definition cannot be sent")
    variable.set(value)


def _mismatch(variable: Variable, state: ModuleState, error: Exception) -> InputError:
    name = str(variable)
    for file in state.scripts:
        name = name.replace(f"{SCRIPT_PREFIX}{file.digest[:16]}.", f"{file.path.name}:")
    return InputError(
        f"{name} is not the same on the worker as where the run was planned, and {error}. "
        "If its file, or a file that it reads, has changed since it was imported, import it again"
    )
