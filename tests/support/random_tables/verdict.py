"""Whether the reader gives a case its right reading."""

import math

from metaheur import InputError, InputFile
from metaheur_tagv.problem import TandemLoops


def judge(case):
    """Return "right", "refused" or "wrong", and the reason. Any error but an InputError is raised."""
    try:
        plant = TandemLoops(**case.settings).read(InputFile.open(case.path))
    except InputError as error:
        return "refused", str(error)
    difference = next(differences(case, plant), None)
    return ("wrong", difference) if difference else ("right", "")


def differences(case, plant):
    names = [case.aliases.get(name, name) for name in plant.names]
    machines = sorted({name for ends in case.flows for name in ends})
    if sorted(names) != machines:
        yield f"the machines are {sorted(names)}, not {machines}"
    flows = {}
    for source, target, flow in zip(plant.sources, plant.targets, plant.flows, strict=True):
        ends = (names[source], names[target])
        flows[ends] = flows.get(ends, 0) + flow
    for ends in sorted(flows.keys() | case.flows.keys()):
        if not math.isclose(flows.get(ends, 0), case.flows.get(ends, 0), rel_tol=1e-9):
            yield f"the flow {ends} is {flows.get(ends, 0)}, not {case.flows.get(ends, 0)}"
    positions = None
    if plant.positions is not None:
        positions = {name: tuple(map(float, place)) for name, place in zip(names, plant.positions, strict=True)}
    if positions != case.positions:
        yield f"the positions are {positions}, not {case.positions}"
