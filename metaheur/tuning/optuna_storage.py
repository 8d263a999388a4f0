"""The Optuna study that optuna-dashboard opens. It is given stopped trials only, so none is ever left RUNNING."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import optuna
from optuna.storages.journal import JournalFileBackend, JournalFileOpenLock, JournalStorage
from optuna.trial import TrialState

from metaheur.common.errors import InputError
from metaheur.common.secrets import redact
from metaheur.config.space import Space
from metaheur.storage.journal import FORMAT
from metaheur.tuning.distributions import for_storage
from metaheur.tuning.trials import Trial

OPTUNA_FILE = "optuna.log"
_LINE_START = b'{"op_code"'
_MAX_CAUSE_LENGTH = 200
_STATES = {
    "complete": TrialState.COMPLETE,
    "pruned": TrialState.PRUNED,
    "unfinished": TrialState.WAITING,  # a larger budget resumes it, and Optuna lets no finished trial change
    "failed": TrialState.FAIL,
}


class Storage:
    """A copy of a study's trials in Optuna's storage: the database at `url`, or else a file in the study's folder."""

    def __init__(self, url: str | None, folder: Path, name: str, space: Space) -> None:
        """Open the study of this name, or create it. The caller holds the folder's lock."""
        self.space = space
        self.url = url
        with self._errors(InputError):
            location = url or _journal_storage(folder / OPTUNA_FILE)
            self._backend = optuna.storages.get_storage(location)
            self.study = optuna.create_study(
                storage=self._backend, study_name=name, direction="minimize", load_if_exists=True
            )
            self.study.set_user_attr("metaheur.format", FORMAT)
            stored = self.study.get_trials(deepcopy=False)
        self.stored = len(stored)
        """The number of trials that Optuna has."""
        self._waiting = {trial.number for trial in stored if not trial.state.is_finished()}

    def catch_up(self, trials: list[Trial]) -> None:
        """Add the trials that have stopped, in order, so that Optuna's numbers are ours."""
        with self._errors(RuntimeError):
            for trial in trials:
                if trial.number in self._waiting and trial.state not in ("running", "unfinished"):
                    self._finish_waiting(trial)
            for trial in trials[self.stored :]:
                if trial.state == "running":
                    break
                frozen = for_storage(trial, self.space, _STATES[trial.state], _value(trial))
                self.study.add_trial(frozen)
                self.stored += 1

    def _finish_waiting(self, trial: Trial) -> None:
        study_id = self._backend.get_study_id_from_name(self.study.study_name)
        trial_id = self._backend.get_trial_id_from_study_id_trial_number(study_id, trial.number)
        for step, score in trial.scores.items():
            self._backend.set_trial_intermediate_value(trial_id, step, score)

        value = _value(trial)
        values = None if value is None else [value]
        self._backend.set_trial_state_values(trial_id, TrialState.RUNNING)  # gives it a time of start
        self._backend.set_trial_state_values(trial_id, _STATES[trial.state], values)
        self._waiting.remove(trial.number)

    @contextmanager
    def _errors(self, kind: type[Exception]) -> Iterator[None]:
        """Raise a database's errors as short ones of this kind, since its own may quote its password."""
        try:
            yield
        except Exception as error:
            if not self.url:
                raise
            description = f"{type(error).__name__}: {error.__cause__ or error}"
            cause = description.splitlines()[0][:_MAX_CAUSE_LENGTH]
            raise kind(redact(f"storage: cannot use {self.url} ({cause})")) from None


def _value(trial: Trial) -> float | None:
    """The trial's objective value in Optuna."""
    if trial.scores and trial.state in ("complete", "pruned"):
        return trial.mean
    return None


def _journal_storage(path: Path) -> JournalStorage:
    """Optuna's storage in a file, after clearing the half line and the lock that a killed process may have left."""
    if path.exists():
        _drop_half_line(path)
    Path(f"{path}.lock").unlink(missing_ok=True)
    lock = JournalFileOpenLock(str(path))
    return JournalStorage(JournalFileBackend(str(path), lock))


def _drop_half_line(path: Path) -> None:
    with path.open("rb+") as file:
        content = file.read()
        start = content[: len(_LINE_START)].rstrip(b"\0")
        if not _LINE_START.startswith(start):
            raise InputError(f"{path}: is not a journal of Optuna. Move it, or choose another --workspace")
        end_of_whole_lines = content.rfind(b"\n") + 1
        file.truncate(end_of_whole_lines)
