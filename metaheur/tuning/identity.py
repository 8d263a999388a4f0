"""What makes two studies the same study."""

import logging
from typing import Any

from metaheur.config.identity import fingerprint
from metaheur.config.overrides import differences
from metaheur.config.study import Case, Scenario, Study
from metaheur.storage.journal import without_passwords
from metaheur.storage.record_types import PlanRecord

_SHOWN_CHANGES = 10

log = logging.getLogger("metaheur")


def identity_of(study: Study, scenario: Scenario) -> dict[str, Any]:
    """All that scores depend on. Scores compare only while it is the same, so a change begins another study."""
    return {
        "start": scenario.start.identity(),
        "space": scenario.space.describe(),
        "parts": scenario.space.versions(scenario.start),
        "instances": {case.instance.name: _case_digest(case) for case in scenario.training},
        **scenario.optional_identity(),
        **study.model_dump(include={"seeds", "sampler", "sampler_seed", "racing"}),
    }


def warn_of_changes(earlier_plan: PlanRecord, identity: dict[str, Any]) -> None:
    """Name what differs from the study of the earlier plan."""
    changes = differences(earlier_plan.get("study", {}), without_passwords(identity))
    if changes:
        shown = "\n  ".join(changes[:_SHOWN_CHANGES])
        log.warning("Changed since the last time, so earlier trials are not used:\n  %s", shown)


def _case_digest(case: Case) -> str:
    return fingerprint([case.instance.digest, case.start.problem.identity()])[:16]
