"""The public interface as a list of lines. Run this file to print it, as at a release."""

import dataclasses
import inspect
from importlib.metadata import distribution
from typing import get_args

from pydantic import BaseModel
from typer.main import get_command

import metaheur
import metaheur_tagv
from metaheur.cli.app import app
from metaheur.config.dimensions import Range
from metaheur.config.experiment import Experiment
from metaheur.config.study import Study
from metaheur.core.budget import Budget


def interface():
    return sorted({*_names(), *_attributes_of_a_run(), *_commands(), *_config_keys(), *_plugins()})


def _names():
    exported = {name: getattr(metaheur, name) for name in [*metaheur.__all__, "inspect"]}
    exported["generate_plant"] = metaheur_tagv.generate_plant
    for name, value in exported.items():
        yield f"name {name}"
        if inspect.isclass(value) and value.__module__.startswith("metaheur"):
            yield from _members(name, value)
        elif inspect.isfunction(inspect.unwrap(value)):
            yield from _arguments(name, value)


def _members(name, kind):
    members = {member for base in kind.__mro__ if base.__module__.startswith("metaheur") for member in vars(base)}
    if dataclasses.is_dataclass(kind):
        members |= {field.name for field in dataclasses.fields(kind)}
    for member in members:
        if member.startswith(("_", "model_")) and member != "__init__":
            continue
        yield f"name {name}.{member}"
        method = getattr(kind, member, None)
        if inspect.isfunction(method) or inspect.ismethod(method):
            yield from _arguments(f"{name}.{member}", method)


def _arguments(name, function):
    for position, argument in enumerate(inspect.signature(function).parameters.values()):
        if argument.kind is argument.POSITIONAL_OR_KEYWORD:
            yield f"argument {position} of {name}: {argument.name}"
        if argument.default is not argument.empty:
            yield f"default of {name}: {argument.name}={argument.default!r}"


def _attributes_of_a_run():
    runs = []

    class Witness(metaheur.Part):
        def update(self, batch, run):
            runs.append(run)

    algorithm = {"preset": "mmas", "update": Witness}
    metaheur.solve(sum, {"name": "permutation", "items": 3}, algorithm, iterations=1, track=False)
    return [f"name Run.{name}" for name in dir(runs[0]) if not name.startswith("_")]


def _commands():
    root = get_command(app)
    for name, command in {"": root, **root.commands}.items():
        yield f"command metaheur {name}".strip()
        for parameter in command.params:
            for flag in (*parameter.opts, *parameter.secondary_opts):
                yield f"command {' '.join(filter(None, ['metaheur', name, flag]))}"


def _config_keys():
    for name, model in {"experiment": Experiment, "study": Study, "budget": Budget, "range": Range}.items():
        yield from _keys(name, model)


def _keys(path, annotation):
    if inspect.isclass(annotation) and issubclass(annotation, BaseModel):
        for name, field in annotation.model_fields.items():
            yield f"key {path}.{name}"
            yield from _keys(f"{path}.{name}", field.annotation)
    for argument in get_args(annotation):
        yield from _keys(path, argument)


def _plugins():
    for entry in distribution("metaheur").entry_points:
        if entry.group == "mlflow.app":  # it is for `ui` alone
            continue
        yield f"entry {entry.group} {entry.name}"
        for parameter in getattr(entry.load(), "model_fields", ()):
            yield f"parameter {entry.group} {entry.name}.{parameter}"


if __name__ == "__main__":
    print("\n".join(interface()))
