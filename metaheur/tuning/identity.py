"""What makes two studies the same study."""

from typing import Any

from metaheur.config.identity import fingerprint
from metaheur.config.study import Case, Scenario, Study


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


def _case_digest(case: Case) -> str:
    return fingerprint([case.instance.digest, case.start.problem.identity()])[:16]
