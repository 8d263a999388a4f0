"""Decides which of a journal's studies a config goes on with, or else begins a new one and says why."""

import logging
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from metaheur.common.errors import InputError
from metaheur.config.identity import fingerprint
from metaheur.config.overrides import differences
from metaheur.config.study import Scenario, Study
from metaheur.execution.coordinator import Coordinator
from metaheur.storage.journal import Journal, without_passwords
from metaheur.tuning.earlier_trials import take_over_trials
from metaheur.tuning.identity import identity_of
from metaheur.tuning.stored_study import NAME_DIGITS, StoredStudy, stored_studies
from metaheur.tuning.trial_records import read_trial_records
from metaheur.tuning.user_changes import user_changes
from metaheur.tuning.user_scripts import fingerprints_by_source, scripts_of

_SHOWN_CHANGES = 10

log = logging.getLogger("metaheur")


def open_study(study: Study, scenario: Scenario, config: dict[str, Any], coordinator: Coordinator) -> StoredStudy:
    """The study for today's plan: a stored one if at most the release has changed since, and otherwise a new one.

    `config` is the study's config as the plan holds it.
    """
    journal = coordinator.journal
    scripts = fingerprints_by_source(scripts_of(scenario))
    new = _new_study(study.name, identity_of(study, scenario), config, scripts, journal)

    latest_changes = None
    for earlier in stored_studies(journal):
        today = new
        if "sampler" not in config and "sampler" not in earlier.config:  # the default may have changed since
            today = _new_study(study.name, new.identity | {"sampler": earlier.sampler}, config, scripts, journal)

        changes = []
        if earlier.release != today.release or _has_new_settings(earlier, today):
            changes = user_changes(earlier, today, scenario) or list(_obstacles(earlier, scenario, journal))
            if not changes:
                return _taken_over(earlier, today, study, scenario, coordinator)
        elif earlier.digest == today.digest:
            return _resumed(earlier, today, study)
        if latest_changes is None:
            latest_changes = changes or differences(earlier.identity, without_passwords(today.identity))

    if latest_changes:
        shown = "\n  ".join(latest_changes[:_SHOWN_CHANGES])
        log.warning("Changed since the last time, so earlier trials are not used:\n  %s", shown)
    return new


def _has_new_settings(earlier: StoredStudy, today: StoredStudy) -> bool:
    """Whether the problem has gained settings under one version, as it does between two releases in a checkout."""
    return earlier.identity["start"]["problem"].keys() < today.identity["start"]["problem"].keys()


def _new_study(
    label: str, identity: dict[str, Any], config: dict[str, Any], scripts: dict[str, str], journal: Journal
) -> StoredStudy:
    digest = fingerprint([journal.header()["uuid"], identity])[:NAME_DIGITS]
    return StoredStudy(f"{label}-{digest}", identity, config, digest, scripts)


def _obstacles(earlier: StoredStudy, scenario: Scenario, journal: Journal) -> Iterator[str]:
    """Why a study of another release cannot go on although the user has changed nothing."""
    if earlier.name not in journal:
        yield f"the study of metaheur {earlier.release} cannot be identified in the journal"
    records = read_trial_records(journal, earlier.name)
    if records and all(record["trial"]["state"] == "failed" for record in records):
        yield f"all trials failed in metaheur {earlier.release}, and this release may do better"
    for record in records[1:]:
        try:
            scenario.config_at(record["trial"]["point"])
        except InputError as error:
            yield f"{record['name']} of metaheur {earlier.release} is no longer valid: {error}"


def _taken_over(
    earlier: StoredStudy, today: StoredStudy, study: Study, scenario: Scenario, coordinator: Coordinator
) -> StoredStudy:
    trial_count = take_over_trials(earlier.name, study, scenario, coordinator)
    releases = earlier.earlier_releases
    if trial_count > earlier.earlier_trials:
        releases = [*releases, earlier.release]
    return _resumed(replace(earlier, earlier_trials=trial_count, earlier_releases=releases), today, study)


def _resumed(earlier: StoredStudy, today: StoredStudy, study: Study) -> StoredStudy:
    if earlier.earlier_trials:
        trials = "trial was" if earlier.earlier_trials == 1 else f"{earlier.earlier_trials:,} trials were"
        effect = "Those scores only guide the search: the finalists and the test run with this release."
        if study.finalists == 1:
            effect = "The test runs with this release, but with `finalists: 1` those scores take part in the choice."
        log.warning("The first %s measured by metaheur %s. %s", trials, " and ".join(earlier.earlier_releases), effect)
    return replace(
        today, name=earlier.name, earlier_trials=earlier.earlier_trials, earlier_releases=earlier.earlier_releases
    )
