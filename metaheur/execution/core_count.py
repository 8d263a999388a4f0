"""How many cores this process may use."""

import math
import os
from collections.abc import Iterator
from pathlib import Path


def usable_cores(root: Path = Path("/")) -> int:
    """Count the cores that the process may run on, or its CPU quota, rounded up, if that is less.

    joblib and Dask read one control group each, and so miss a quota on an enclosing one, such as a systemd slice.
    """
    quotas = [_quota(group) for group in _control_groups(root)]
    return math.ceil(min([_allowed_cores(), *quotas]))


def _allowed_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _control_groups(root: Path) -> Iterator[Path]:
    """The folders of this process's CPU control groups, and of all that enclose them."""
    mount = root / "sys/fs/cgroup"
    yield mount
    try:
        memberships = (root / "proc/self/cgroup").read_text(errors="replace").splitlines()
    except OSError:  # not Linux
        return
    for membership in memberships:
        _, controllers, name = membership.split(":", 2)
        if not controllers:  # version 2
            hierarchies = [mount]
        elif "cpu" in controllers.split(","):
            hierarchies = [mount / controllers, mount / "cpu"]
        else:
            continue
        group = Path(name.lstrip("/"))
        for hierarchy in hierarchies:
            for level in (group, *group.parents):
                yield hierarchy / level


def _quota(group: Path) -> float:
    """A group's quota in cores. It is infinite if there is none, which version 1 writes as -1 and 2 as "max"."""
    try:
        if (group / "cpu.max").exists():
            allowed, period = (group / "cpu.max").read_text().split()
        else:
            allowed = (group / "cpu.cfs_quota_us").read_text()
            period = (group / "cpu.cfs_period_us").read_text()
        cores = int(allowed) / int(period)
    except (OSError, ValueError, ZeroDivisionError):
        return math.inf
    return cores if cores > 0 else math.inf
