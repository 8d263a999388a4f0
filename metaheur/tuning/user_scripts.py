"""Tells whether the user's scripts are those of a study that another release stored.

A script's fingerprint covers the libraries that it uses, so it changes with metaheur's release. Its source does not.
"""

from types import FunctionType

from metaheur.config.identity import file_fingerprint, fingerprint
from metaheur.config.scripts import script_state
from metaheur.config.study import Scenario
from metaheur.hashing.functions import references
from metaheur.hashing.origins import library_of
from metaheur.hashing.sources import sources
from metaheur.io.input_file import InputFile


def scripts_of(scenario: Scenario) -> list[InputFile]:
    """The Python files that the race imports, as parts, problems, parameters or instances."""
    files = []
    for config in (scenario.start, *scenario.space.probes(scenario.start)):
        files += config.files()
    for case in scenario.training:
        files += [case.instance.source, *case.start.files()]

    scripts = {}
    for file in files:
        if isinstance(file, InputFile) and file.path.suffix == ".py" and file.is_imported:
            scripts[file.path] = file
    return list(scripts.values())


def fingerprints_by_source(scripts: list[InputFile]) -> dict[str, str]:
    """Each script's fingerprint in this release, by the digest of its source. A plan keeps them for later releases."""
    return {source_digest(script): file_fingerprint(script) for script in scripts}


def source_digest(script: InputFile) -> str:
    """A digest of the script's bytes, and of the code of the user's modules that it imports."""
    modules = script_state(script).modules
    if not modules:
        return script.digest
    return fingerprint([script.digest, modules])


def doubt_about(script: InputFile) -> str | None:
    """Why the script may give other results although its source is the same, if it may."""
    state = script_state(script)
    if state.unknowns:
        return state.unknowns[0]

    contents = [script.content, *(source.path.read_bytes() for source in sources(state.modules).values())]
    for content in contents:
        whole_file = FunctionType(compile(content, script.path, "exec", dont_inherit=True), {})
        readers = references(whole_file, _is_users).readers
        if readers:
            reader = readers[0].rpartition(".")[2]
            return f"it reads data with `{reader}`"
    return None


def _is_users(module: str | None) -> bool:
    return library_of(module) is None
