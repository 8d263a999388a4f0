"""Carries out a study: records its plan, and then races, validates, tests and concludes."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import optuna

from metaheur.analysis.ablation_steps import AblationStep
from metaheur.analysis.reading.reference import read_reference
from metaheur.common.errors import warning_on_error
from metaheur.common.progress import progress_bar
from metaheur.config.other_starts import warn_if_outside
from metaheur.config.study import Study
from metaheur.execution.coordinator import Coordinator
from metaheur.storage.old_folders import open_outputs
from metaheur.storage.record_types import Cell, PlanRecord
from metaheur.storage.records import group_record
from metaheur.storage.run_records import saved_run
from metaheur.storage.saved_configs import save_main_config, save_objects, with_references
from metaheur.tuning.ablation import ablate
from metaheur.tuning.conclusion import BEST_FILE, Conclusion
from metaheur.tuning.final_test import FinalTest
from metaheur.tuning.fresh_runs import FreshRuns
from metaheur.tuning.model.sampler import ModelSampler
from metaheur.tuning.racing import Race
from metaheur.tuning.resuming import open_study
from metaheur.tuning.sampling import Sampler
from metaheur.tuning.stored_study import StoredStudy
from metaheur.tuning.tpe import TpeSampler
from metaheur.tuning.trials import Trial
from metaheur.tuning.validation import Validation

_SAMPLERS: dict[str, type[Sampler]] = {"gp": ModelSampler, "tpe": TpeSampler, "random": Sampler, "grid": Sampler}


class StudyRunner:
    """A study that is ready to be carried out. Making one checks the input, and writes nothing."""

    def __init__(self, study: Study) -> None:
        self.study = study
        self.scenario = study.scenario(read_reference)
        space = self.scenario.space
        warn_if_outside(space.locate(self.scenario.start), space, "The start", number=0)
        Sampler(study, self.scenario)  # refuses a grid that is too large
        self.cases = self.scenario.training + self.scenario.test
        self.document = study.as_written(case.start for case in self.cases)
        """The study's config, as it is to be saved."""

    def carry_out(self, coordinator: Coordinator) -> Conclusion:
        """Do what is left of the study, and save its config, best.yaml, results.csv and the report."""
        outputs = open_outputs(coordinator.journal.folder, self.study.inputs(self.document))
        stored = open_study(self.study, self.scenario, with_references(self.document), coordinator)
        self._record_plan(coordinator, stored)
        outputs.remove(BEST_FILE)  # it would belong to the earlier plan
        start_jobs = [case.job(case.start, seed=1, label="") for case in self.cases]
        save_objects(outputs, [self.document, *map(saved_run, start_jobs)])
        config_files = save_main_config(outputs, self.study, self.document)

        with _quiet_optuna():
            study = self.study.model_copy(update={"sampler": stored.sampler})
            sampler = _SAMPLERS[study.sampler](study, self.scenario)
            race = Race(study, self.scenario, sampler, coordinator, stored.name)
            fresh_runs = FreshRuns(race)
            validation = Validation(race, fresh_runs)
            try:
                chosen, test, ablation = _race_and_test(race, validation)
            finally:
                _record_cells(race, fresh_runs)
            conclusion = Conclusion(race, validation, chosen, test, ablation)
            conclusion.save(outputs, config_files)
        return conclusion

    def _record_plan(self, coordinator: Coordinator, stored: StoredStudy) -> None:
        """Write the plan, which has no runs yet."""
        plan = PlanRecord(
            kind="plan",
            id="plan",
            cells=[],
            config=with_references(self.document),
            maximize=self.scenario.maximize,
            study=stored.to_record(),
        )
        coordinator.writer.write(plan)
        if stored.name not in coordinator.journal:
            coordinator.writer.write(group_record(stored.name, "study", self.study.name))


def _race_and_test(race: Race, validation: Validation) -> tuple[Trial | None, FinalTest | None, list[AblationStep]]:
    """Returns the chosen trial, its test and its ablation. There is no test if the start is chosen, or nothing is."""
    with progress_bar(race.study.name, 1) as show:
        for _ in race.go():
            latest = len(race.trials) - 1
            show(race.progress(), f"trial {latest}, {race.runs:,} runs")

    chosen = validation.choose()
    if chosen is None or chosen.number == 0:
        return chosen, None, []

    search_runs = race.runs + validation.runs
    test = FinalTest(validation.fresh_runs, chosen, search_runs)
    ablation = []
    if race.study.ablation:
        with warning_on_error("The ablation is left out"):
            ablation = ablate(validation.fresh_runs, test, chosen, search_runs)
    return chosen, test, ablation


def _record_cells(race: Race, fresh_runs: FreshRuns) -> None:
    """Write the plan again with the runs that were made, so that even an interrupted study has a table of results."""
    trial_cells = [Cell(algorithm=trial.label, runs=trial.runs) for trial in race.trials]
    plan = race.coordinator.journal.plan()
    plan["cells"] = trial_cells + fresh_runs.cells
    race.coordinator.writer.write(plan)


@contextmanager
def _quiet_optuna() -> Iterator[None]:
    verbosity = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", category=optuna.exceptions.ExperimentalWarning)
            yield
    finally:
        optuna.logging.set_verbosity(verbosity)
