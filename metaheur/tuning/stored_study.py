"""A study as the plans of a journal describe it, whichever release wrote them."""

import hashlib
import json
from dataclasses import dataclass, field
from typing import Any, Self

from metaheur.storage.journal import Journal
from metaheur.storage.record_types import PlanRecord

FIRST_RELEASE = "0.1.0"
"""It did not name itself in a study's identity, sorted the keys of what it hashed, and knew scripts by their bytes."""
NAME_DIGITS = 8
_HISTORY_KEY = "history"


@dataclass(frozen=True)
class StoredStudy:
    """What a plan says of its study."""

    name: str
    """Its name in Optuna, and the id of its group in the journal. It keeps this through all releases."""
    identity: dict[str, Any]
    config: dict[str, Any]
    """The config as it was written."""
    digest: str
    """The first digits of the hash of the identity. The name ends in the digest with which the study began."""
    scripts: dict[str, str] = field(default_factory=dict)
    """The fingerprint of each of the user's scripts, by the digest of its source."""
    earlier_trials: int = 0
    """The number of trials that other releases began."""
    earlier_releases: list[str] = field(default_factory=list)

    @classmethod
    def from_plan(cls, plan: PlanRecord, journal_uuid: str) -> Self:
        """Read a study's plan. One without a history has the name that its identity gives."""
        identity = dict(plan["study"])
        history = identity.pop(_HISTORY_KEY, None)
        if history is None:
            digest = hash_as(_release_of(identity), [journal_uuid, identity])[:NAME_DIGITS]
            history = {"name": f"{plan['config']['name']}-{digest}", "digest": digest}
        return cls(identity=identity, config=plan["config"], **history)

    def to_record(self) -> dict[str, Any]:
        """The `study` of a plan."""
        history = {
            "name": self.name,
            "digest": self.digest,
            "scripts": self.scripts,
            "earlier_trials": self.earlier_trials,
            "earlier_releases": self.earlier_releases,
        }
        return {**self.identity, _HISTORY_KEY: history}

    @property
    def release(self) -> str:
        """The release of metaheur that wrote the plan."""
        return _release_of(self.identity)

    @property
    def sampler(self) -> str:
        """The sampler that proposes its trials, whether the config names it or not."""
        return str(self.identity["sampler"])


def stored_studies(journal: Journal) -> list[StoredStudy]:
    """Each study of the journal as its last plan describes it, the latest first."""
    journal_uuid = journal.header()["uuid"]
    by_name: dict[str, StoredStudy] = {}
    for plan in reversed(journal.plans()):
        if "study" in plan:
            stored = StoredStudy.from_plan(plan, journal_uuid)
            by_name.setdefault(stored.name, stored)
    return list(by_name.values())


def hash_as(release: str, value: Any) -> str:
    """The fingerprint that a release gives to plain data."""
    text = json.dumps(value, sort_keys=release == FIRST_RELEASE)
    return hashlib.sha256(text.encode()).hexdigest()


def _release_of(identity: dict[str, Any]) -> str:
    return str(identity["start"].get("metaheur", FIRST_RELEASE))
