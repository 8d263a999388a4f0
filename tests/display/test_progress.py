"""Progress in a notebook and in a log, and the lock that spares processes from compiling the same kernel."""

import logging
import sys
import threading
from pathlib import Path
from types import SimpleNamespace

import numba
import pytest
from filelock import FileLock, Timeout

from metaheur import kernel
from metaheur.common import progress
from metaheur.common.command import as_command
from metaheur.jit import kernel_lock
from support import write

EMPTY = {"text/plain": "", "text/html": ""}


class Notebook:
    """As much of IPython's shell as the progress needs."""

    kernel = None

    def __init__(self):
        self.execution_count = id(self)
        self.display_pub = self
        self.outputs = []
        self.changed = threading.Condition()

    def publish(self, data, transient, update):
        with self.changed:
            if update:
                self.outputs.pop()
            self.outputs.append(data)
            self.changed.notify_all()

    def wait_for(self, text):
        with self.changed:
            assert self.changed.wait_for(lambda: text in str(self.outputs), timeout=30), self.outputs


@pytest.fixture
def notebook(monkeypatch):
    shell = Notebook()
    monkeypatch.setitem(sys.modules, "IPython", SimpleNamespace(get_ipython=lambda: shell))
    monkeypatch.setattr(progress, "_QUIET_SECONDS", 0)
    monkeypatch.setattr(progress, "_REFRESH_SECONDS", 0.01)
    return shell


def test_the_bars_of_a_cell_share_one_output_and_leave_it_empty(notebook):
    for done in (1, 3):
        with progress.progress_bar("<i>", 4) as show:
            show(done, "note")
            notebook.wait_for(f'&lt;i&gt; <progress value="{done / 4:.3f}">')
    assert notebook.outputs == [EMPTY]


def test_the_time_moves_on_inside_one_compilation(notebook, monkeypatch):
    def slow_to_compile():
        pass

    @numba.extending.overload(slow_to_compile)
    def compile_slowly():
        notebook.wait_for("test_progress.outer, ")
        monkeypatch.setattr("metaheur.common.screens.monotonic", lambda: progress.monotonic() + 1000)
        notebook.wait_for("test_progress.outer, 10")
        return lambda: None

    @numba.njit
    def outer():
        slow_to_compile()

    as_command(outer)()
    assert notebook.outputs == [EMPTY]


def test_a_log_gets_one_line_for_all_compilations(caplog, capsys):
    compilations = progress._Compilations()
    with caplog.at_level(logging.INFO, "metaheur"):
        for name in ("first", "", "second", ""):
            compilations.note(name)
    assert len(caplog.messages) == 1
    assert capsys.readouterr().err == ""


def new_kernel(body="2 * x"):
    """Define a kernel as another process would, with only the cache on disk in common."""
    source = f"def twice(x):\n    return {body}\n"
    names = {"__name__": "__main__"}
    if not Path("module.py").exists():
        write("module.py", source)
    exec(compile(source, Path("module.py").absolute(), "exec"), names)
    return kernel(names["twice"])


@pytest.fixture
def local_cache(monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    monkeypatch.setattr(kernel_lock, "_held", kernel_lock._Held())
    return Path("__pycache__")


def test_a_kernel_that_was_stored_during_the_wait_is_loaded(local_cache, monkeypatch):
    new_kernel()(1)
    (index,) = local_cache.glob("*.nbi")
    hidden = index.rename("index")
    acquire = FileLock.acquire

    def acquire_after_the_other(lock, **options):
        hidden.rename(index)
        return acquire(lock, **options)

    monkeypatch.setattr(FileLock, "acquire", acquire_after_the_other)
    waiting = new_kernel()
    assert waiting(4) == 8
    assert not waiting.stats.cache_misses


def test_the_lock_is_held_while_a_kernel_compiles_and_freed_if_that_fails(local_cache):
    class Prober(numba.core.event.Listener):
        def on_start(self, _):
            (self.path,) = local_cache.glob("*.lock")
            with pytest.raises(Timeout):
                FileLock(self.path).acquire(timeout=0)

        def on_end(self, _):
            pass

    prober = Prober()
    with numba.core.event.install_listener("numba:compile", prober), pytest.raises(numba.TypingError):
        new_kernel("x.missing")(1)
    with FileLock(prober.path, timeout=0) as lock:
        assert lock.is_locked


@pytest.mark.parametrize("error", [Timeout("lock"), PermissionError(), NotImplementedError()])
def test_a_kernel_compiles_without_a_lock_that_cannot_be_had(error, local_cache, monkeypatch):
    def refuse(lock, **options):
        raise error

    monkeypatch.setattr(FileLock, "acquire", refuse)
    assert new_kernel()(4) == 8
