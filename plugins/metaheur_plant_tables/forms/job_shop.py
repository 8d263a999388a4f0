"""Job-shop files: a line with the numbers of jobs and machines, and then the machines and times of each job."""

import re

from metaheur import InputFile, Row
from metaheur_plant_tables.flows import Flows, Route

_NUMBERS_ALONE = re.compile(r"\d{1,10}(?:\s+\d{1,10})*")
_WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_FEWEST_STEPS = 2


def read_job_shop(file: InputFile) -> Flows | None:
    """Return the routes of a job-shop file, each job counting 1. Return None for any other file."""
    if file.content.startswith(_WORKBOOK_STARTS):
        return None
    lines = [(number, line.strip()) for number, line in enumerate(file.text().split("\n"), 1)]
    rows = [Row(number, line.split()) for number, line in lines if _NUMBERS_ALONE.fullmatch(line)]
    if len(rows) < 2 or len(rows[0].cells) < 2:
        return None

    sizes, *jobs = rows
    job_count, machine_count = map(int, sizes.cells[:2])
    has_two_blocks = any(line.casefold() == "machines" for _, line in lines)  # Taillard's: all times, then machines
    if has_two_blocks and len(jobs) == 2 * job_count:
        jobs = jobs[job_count:]
        visits = [job.cells for job in jobs]
    elif len(sizes.cells) == 2 and all(len(job.cells) % 2 == 0 for job in jobs):
        visits = [job.cells[::2] for job in jobs]
    else:
        return None
    if not _are_routes(visits, machine_count):
        return None
    if len(jobs) != job_count:
        raise file.error(f"announces {job_count} jobs, but has {len(jobs)} lines for them", sizes.line)

    flows = Flows(f"a job shop of {job_count:,} jobs", remarks=["each job counts as 1"])
    for number, (job, machines) in enumerate(zip(jobs, visits, strict=True), 1):
        flows.add_route(Route(str(number), machines, [job]), [1.0] * (len(machines) - 1))
    return flows


def _are_routes(visits: list[list[str]], machine_count: int) -> bool:
    """Say whether the numbers are the announced machines, counted from 0 or from 1, and a job visits them all."""
    used = {int(machine) for machines in visits for machine in machines}
    is_numbered = len(used) == machine_count and min(used) <= 1 and max(used) - min(used) == machine_count - 1
    longest = max(map(len, visits))
    return is_numbered and longest >= max(_FEWEST_STEPS, machine_count)
