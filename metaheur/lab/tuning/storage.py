"""The Optuna study that optuna-dashboard opens. It is given finished trials only, so none is ever left RUNNING."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import optuna
from optuna.storages.journal import JournalFileBackend, JournalFileOpenLock, JournalStorage
from optuna.trial import TrialState

from metaheur.config.space import Space
from metaheur.core.errors import InputError
from metaheur.lab.journal import FORMAT
from metaheur.lab.secrets import redact
from metaheur.lab.tuning.trials import Trial, frozen

OPTUNA_FILE = "optuna.log"
_STATES = {"complete": TrialState.COMPLETE, "pruned": TrialState.PRUNED, "failed": TrialState.FAIL}

log = logging.getLogger("metaheur")


class Storage:
    def __init__(self, url: str | None, folder: Path, name: str, space: Space) -> None:
        """The caller holds the folder's lock."""
        self.space, self.url = space, url
        with self._errors(InputError):
            storage = url or _journal_storage(folder / OPTUNA_FILE)
            self.study = optuna.create_study(
                storage=storage, study_name=name, direction="minimize", load_if_exists=True
            )
            self.study.set_user_attr("metaheur.format", FORMAT)
            self.stored = len(self.study.get_trials(deepcopy=False))

    def catch_up(self, trials: list[Trial]) -> None:
        """In order, so that Optuna's numbers are ours."""
        while self.stored < len(trials) and (trial := trials[self.stored]).state != "running":
            value = trial.mean if trial.state != "failed" and trial.scores else None
            more: dict[str, Any] = {"intermediate_values": trial.scores, "user_attrs": {"point": trial.point}}
            with self._errors(RuntimeError):
                self.study.add_trial(frozen(trial, self.space, _STATES[trial.state], value, **more))
            self.stored += 1

    @contextmanager
    def _errors(self, kind: type[Exception]) -> Iterator[None]:
        """A database's own errors may quote its password."""
        try:
            yield
        except Exception as error:
            if not self.url:
                raise
            cause = f"{type(error).__name__}: {error.__cause__ or error}".splitlines()[0][:200]
            raise kind(redact(f"storage: cannot use {self.url} ({cause})")) from None


def _journal_storage(path: Path) -> JournalStorage:
    """A killed process may have left the file's lock, or half a line."""
    Path(f"{path}.lock").unlink(missing_ok=True)
    if path.exists():
        with path.open("rb+") as file:
            file.truncate(file.read().rfind(b"\n") + 1)
    return JournalStorage(JournalFileBackend(str(path), JournalFileOpenLock(str(path))))
