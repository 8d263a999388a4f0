"""Carries out a study."""

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import optuna

from metaheur.config.identity import fingerprint
from metaheur.config.overrides import differences
from metaheur.config.study import Scenario, Study
from metaheur.execution.coordinator import Coordinator
from metaheur.storage.journal import without_passwords
from metaheur.storage.records import group_record
from metaheur.storage.saved_configs import with_references

log = logging.getLogger("metaheur")


@contextmanager
def _quiet_optuna() -> Iterator[None]:
    before = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", category=optuna.exceptions.ExperimentalWarning)
            warnings.filterwarnings("ignore", "Some regimes")  # a rarely chosen part has no importance to speak of
            yield
    finally:
        optuna.logging.set_verbosity(before)


def _warn_of_outside_start(scenario: Scenario) -> None:
    point = scenario.space.locate(scenario.start)
    for dimension in scenario.space.dimensions:
        if dimension.name in point and not dimension.holds(value := point[dimension.name]):
            log.warning("The start has %s = %s, outside the space. It is trial 0 all the same.", dimension.key, value)


def _open_study(coordinator: Coordinator, study: Study, scenario: Scenario, written: dict[str, Any]) -> str:
    """Scores compare only under one scenario, so another scenario is another study. Returns its name in Optuna."""
    identity = {
        "start": scenario.start.identity(),
        "space": scenario.space.describe(),
        "parts": scenario.space.versions(scenario.start),
        "instances": {
            c.instance.name: fingerprint([c.instance.digest, c.start.problem.identity()])[:16]
            for c in scenario.training
        },
        **study.model_dump(include={"seeds", "sampler", "sampler_seed", "racing"}),
    }
    journal = coordinator.journal
    name = f"{study.name}-{fingerprint([journal['header']['uuid'], identity])[:8]}"
    if (earlier := journal.get("plan")) and (
        changes := differences(earlier.get("study", {}), without_passwords(identity))
    ):
        log.warning("Changed since the last time, so earlier trials are not used:\n  %s", "\n  ".join(changes[:10]))
    plan = {
        "kind": "plan",
        "id": "plan",
        "cells": [],
        "config": with_references(written),
        "maximize": scenario.maximize,
    }
    coordinator.write(plan | {"study": identity})
    if name not in journal:
        coordinator.write(group_record(name, "study", study.name))
    return name
