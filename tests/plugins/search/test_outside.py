import json
import os
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import numpy as np
import pytest

import metaheur
from metaheur import InputError
from metaheur.config.job import Instance
from metaheur.config.run_config import RunConfig
from metaheur.config.single_run import single_job
from metaheur.core.loop import search
from support import cli, solve, write

RECTANGLE = "x,y\n0,0\n3,0\n3,4\n0,4\n"
REALS = {"name": "reals", "items": 2, "low": -5, "high": 5}


@pytest.fixture(autouse=True)
def rectangle():
    write("rectangle.csv", RECTANGLE)


def outside(instance="rectangle.csv", problem="tsp", seconds=60, evaluations=None, **settings):
    algorithm = {"preset": "outside", "initializer": settings}
    return solve(instance, problem, algorithm, seconds=seconds, evaluations=evaluations, seed=7)


def shell(script, *arguments):
    return ["sh", "-c", script, "sh", *arguments]


def job_of(file):
    return single_job(Instance.of("rectangle.csv"), "tsp", file, {}, 1)


def is_alive(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


@pytest.mark.parametrize(
    "command", [shell('printf %s "$1"', "{text}"), shell('printf %s "$1" > "$2"', "{text}", "{solution}")]
)
@pytest.mark.parametrize(
    "text",
    [
        "1 3 2 4",
        "0,2,1,3\n",
        "[0, 2, 1, 3]",
        "1\n3\n2\n4\n",
        "1 3 2 4 1",
        "4\n0 2 1 3",
        '{"tour": [1, 3, 2, 4], "objective": 1}',
        '{\n "objective": 1,\n "solution": {"tour": [1, 3, 2, 4]}\n}',
        "TYPE : TOUR\nCOMMENT : Length 1\nTOUR_SECTION\n1\n3\n2\n4\n-1\nEOF\n",
        "TOUR_SECTION\n1\n2\n4\n3\n-1\nEOF\nTOUR_SECTION\n1\n3\n2\n4\n-1\nEOF\n",
    ],
)
def test_a_programs_tour_is_read_in_every_form_and_scored_by_us(command, text):
    result = outside(command=command, text=text)
    assert result.solution == {"tour": [1, 3, 2, 4]}  # the worst tour, which any start of ours would mask
    assert result.objective == 18
    assert result.evaluations is None
    assert result.stopped == "solver"


def test_a_qaplib_solution_is_read_and_its_claimed_cost_ignored():
    flows = [[0, 1, 0], [0, 0, 2], [0, 0, 0]]
    distances = [[0, 3, 5], [3, 0, 7], [5, 7, 0]]
    command = shell('printf "3 1\n2 3 1\n" > "$1"', "{solution}")
    assert outside((flows, distances), "qap", command=command).objective == 1 * 7 + 2 * 5


@pytest.mark.parametrize("problem", [plugin["name"] for plugin in metaheur.plugins("problem")])
def test_what_solve_prints_is_an_answer_on_every_problem(problem):
    settings, data = RunConfig.for_problem(problem, Path()).problem.load_class().examples()[0]
    settings = {"name": problem, **settings}
    drawn = solve(data, settings, "random-search", iterations=0, seed=9)
    command = shell('echo starting; echo "$1"', "{answer}")
    for solver in ({"command": command, "answer": json.dumps(drawn.to_dict())}, {"function": lambda: drawn.solution}):
        assert outside(data, settings, **solver).objective == drawn.objective


def test_the_last_solution_counts_among_the_lines_of_a_log():
    script = "echo reading 4 cities; echo 1 2 3 4; sleep 0.05; echo 1 2 4 3; echo 16; echo '{\"time\": 1}'"
    result = outside(command=shell(script))
    assert result.objective == 16
    assert result.trace[-1].objective == 16


def test_each_value_stays_one_argument():
    name = "a b; 'c' \"d\" {seed} $(e).csv"
    write(name, RECTANGLE)
    seen = Path("seen").absolute()
    script = f'printf "%s\\n" "$(basename "$1")" "$(cat "$1")" > "{seen}"; shift; printf "%s\\n" "$@" >> "{seen}"'
    arguments = [
        "{instance}",
        "--x={x}",
        "{seed}",
        "{seconds}",
        "{whole_seconds}",
        "{{seed}}",
        '{"a":{"b":1}}',
        5,
        "{on}",
    ]
    outside(name, command=shell(f"{script}; echo 1 2 3 4", *arguments), x="; {seed} 'y'", on=True, seconds=50)
    expected = [name, *RECTANGLE.split(), "--x=; {seed} 'y'", "7", "47.5", "47", "{seed}", '{"a":{"b":1}}', "5", "true"]
    assert seen.read_text().splitlines() == expected


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"command": shell("echo 1 2 3 4; echo a >&2; echo no licence >&2; exit 3")}, r"status 3.*a \| no licence$"),
        ({"command": shell("kill -9 $$")}, "ended by signal 9"),
        ({"command": shell("true")}, "wrote nothing to its output"),
        ({"command": shell("echo 1 2 3 4", "{solution}")}, "wrote nothing to the file {solution}"),
        ({"command": shell("echo 1 2 3 4; sleep 0.05; echo 1 2 2 4")}, "ended with an invalid solution.*1 2 2 4"),
        ({"command": shell("echo 1 2 3")}, "no valid solution.*4"),
        ({"command": shell("sleep 60"), "seconds": 0.05}, "within 0.05 s.*time_margin"),
        ({"command": shell("true", "{seconds}"), "seconds": None, "evaluations": 5}, "needs a budget of seconds"),
        ({"function": lambda: None}, "gave no solution"),
        ({"function": lambda: [0, 1, 1, 2]}, "invalid solution"),
        ({"function": lambda: np.array([0, 1, 2, 2**32 + 3])}, "invalid solution"),
        ({"function": lambda: 14.0}, "invalid solution"),
        ({"function": lambda: sys.exit(0)}, "called exit"),
        ({"function": lambda: time.sleep(60), "seconds": 0.05}, "no solution within 0.05 s"),
    ],
)
def test_a_solver_without_a_valid_answer_fails(settings, cause):
    with pytest.raises(InputError, match=cause):
        outside(**settings)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({}, "either a `command` or a `function`"),
        ({"command": "solver {instance}"}, "should be a list"),
        ({"command": ["no-such-solver"]}, "no program 'no-such-solver'"),
        ({"command": ["./rectangle.csv"]}, "not executable"),
        ({"command": ["{python}", "solvr.py"]}, "no script at .*solvr.py"),
        ({"command": ["true"], "files": ["helper.py"]}, "helper.py: cannot be read"),
        ({"command": ["true"], "alpha": 1}, "the parameter alpha would have no effect"),
        ({"command": ["true", "{sede}"]}, "{sede} has no value.*'seed'"),
        ({"command": ["true", "{seed}"], "seed": 3}, "seed comes from the run"),
        ({"function": lambda seed: None, "alpha": 1}, "no argument alpha"),
        ({"function": lambda instanse: None}, "instanse .* has no value.*'instance'"),
        ({"function": "solve"}, "should be file.py:name"),
    ],
)
def test_bad_settings_are_refused_before_any_run(settings, cause):
    with pytest.raises(InputError, match=cause):
        job_of({"preset": "outside", "initializer": settings})


def test_a_start_cannot_pass_for_the_solvers_answer():
    with pytest.raises(InputError, match="needs the initializer outside"):
        solve("rectangle.csv", "tsp", {"preset": "outside", "initializer": {"command": ["true"]}}, start=[1, 2, 3, 4])


def lingering(pids):
    """A program that leaves a child in its group and one in another group, answers, and goes on."""
    return shell(f'sleep 60 & a=$!; timeout 60 sleep 60 & echo $$ $a $! > "{pids}"; echo 1 3 2 4; sleep 60')


def test_the_time_limit_ends_the_program_with_all_that_it_started():
    pids = Path("pids").absolute()
    pipeline, run = job_of({"preset": "outside", "initializer": {"command": lingering(pids)}}).begin()
    run._time_limit = 60

    def end_time_at_first_solution(batch, row):
        type(run).offer(run, batch, row)
        run._time_limit = 0

    run.offer = end_time_at_first_solution
    assert search(pipeline, run) == "seconds"
    assert run.best.cost == [18]
    wait_for(lambda: not any(map(is_alive, pids.read_text().split())))


def test_ctrl_c_ends_the_program_and_keeps_its_solution():
    pids = Path("pids").absolute()
    pipeline, run = job_of(
        {"preset": "outside", "initializer": {"command": lingering(pids)}, "budget": {"seconds": 60}}
    ).begin()

    def interrupt():
        wait_for(lambda: run.trace)
        os.kill(os.getpid(), signal.SIGINT)

    threading.Thread(target=interrupt).start()
    assert search(pipeline, run) == "interrupted"
    assert run.best.cost == [18]
    wait_for(lambda: not any(map(is_alive, pids.read_text().split())))


def test_no_process_survives_a_killed_metaheur():
    pids = Path("pids").absolute()
    folder = write("folder/file", "").parent.absolute()
    code = (
        "import pathlib, time; from metaheur_search.outside.process import running\n"
        f"with running({lingering(pids)!r}, pathlib.Path({str(folder)!r})): print(flush=True); time.sleep(60)"
    )
    with subprocess.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE) as owner:
        owner.stdout.readline()
        wait_for(lambda: pids.exists() and pids.read_text())
        assert all(map(is_alive, pids.read_text().split()))
        owner.kill()
    wait_for(lambda: not any(map(is_alive, pids.read_text().split())))
    wait_for(lambda: not folder.exists())


def test_a_function_gets_what_it_names_and_cannot_edit_the_instance():
    seen = {}

    def solver(instance, file, seed, seconds, size, order, unused=3):
        seen.update(first=instance.data[1].tolist(), name=file.path.name, seed=seed, seconds=seconds, size=size)
        instance.data[:] = 0
        return np.array(order)

    result = outside(function=solver, order=[0, 2, 1, 3], seconds=50, time_margin=0.5)
    assert seen == {"first": [3, 0], "name": "rectangle.csv", "seed": 7, "seconds": 25, "size": 4}
    assert result.objective == 18
    assert result.evaluations is None


@pytest.mark.parametrize("in_main_thread", [True, False])
def test_a_function_does_not_profit_from_overrunning(in_main_thread):
    def solver(problem):
        yield [0, 2, 1, 3]
        yield [0, 1, 3, 2]
        problem.evaluation_counter.run._time_limit = 0
        yield [0, 1, 2, 3]

    results = []
    thread = threading.Thread(target=lambda: results.append(outside(function=solver)))
    if in_main_thread:
        thread.run()
    else:
        thread.start()
        thread.join()
    assert [point.objective for point in results[0].trace] == [18, 16]
    assert results[0].stopped == "seconds"


def test_a_function_that_never_returns_is_stopped_and_the_alarm_put_back():
    def solver():
        while True:
            try:  # noqa: SIM105
                time.sleep(60)
            except Exception:
                pass

    handler = signal.getsignal(signal.SIGALRM)
    with pytest.raises(InputError, match="no solution within"):
        outside(function=solver, seconds=0.05)
    assert signal.getsignal(signal.SIGALRM) == handler
    assert signal.getitimer(signal.ITIMER_REAL) == (0, 0)


@pytest.mark.parametrize(("goal", "best"), [("minimize", min), ("maximize", max)])
def test_a_function_that_only_has_cost_is_counted_and_held_to_the_evaluations(goal, best):
    values = []

    def solver(cost, encoding, seed):
        rng = np.random.default_rng(seed)
        while True:
            point = rng.uniform(encoding.low, encoding.high)
            values.append(cost(point))
            assert values[-1] == point.sum()

    result = outside(np.sum, REALS | {"goal": goal}, function=solver, seconds=None, evaluations=50)
    assert len(values) == 49  # the last scores the answer
    assert result.evaluations == 50
    assert result.objective == best(values)


@pytest.mark.parametrize(
    "settings",
    [
        {"command": ["{python}", "-S", "solver.py"], "files": ["tour.py"]},
        {"function": "solver.py:solve"},
    ],
)
def test_a_solvers_files_count_by_content_from_the_configs_folder(settings):
    script = "def solve(): return [1, 2, 4, 3]\n"
    if "command" in settings:
        script = "from tour import TOUR\nprint(TOUR)\n"
    for folder in ("here", "moved"):
        write(f"{folder}/algorithm.yaml", {"preset": "outside", "initializer": settings, "budget": {"seconds": 60}})
        write(f"{folder}/solver.py", script)
        write(f"{folder}/tour.py", "TOUR = [1, 2, 4, 3]\n")
    planned = job_of("here/algorithm.yaml")
    assert planned.key == job_of("moved/algorithm.yaml").key

    write("saved.yaml", planned.run_config.document())
    assert planned.key == job_of("saved.yaml").key

    edited = "here/tour.py" if "command" in settings else "here/solver.py"
    write(edited, Path(edited).read_text().replace("4, 3", "3, 4"))
    assert planned.key != job_of("here/algorithm.yaml").key

    Path("rectangle.csv").unlink()  # as on a worker that shares no files
    pipeline, run = planned.begin()
    search(pipeline, run)
    assert run.best.cost == [16]


def test_an_outside_solver_can_start_a_search_of_ours():
    algorithm = {"preset": "random-search", "initializer": {"name": "outside", "function": lambda: [0, 2, 1, 3]}}
    result = solve("rectangle.csv", "tsp", algorithm, iterations=3)
    assert result.trace[0].objective == 18
    assert result.objective == 14


def test_placeholders_need_no_quotes_in_yaml_and_solve_says_that_it_has_no_count():
    write("echo.yaml", "preset: outside\ninitializer: {command: [echo, 1, 3, 2, {last}], last: 5}")
    options = ["--problem", "tsp", "--algorithm", "echo.yaml", "--set", "initializer.last=4", "--no-track"]
    printed = cli("solve", "rectangle.csv", *options).stdout
    assert "objective 18" in printed
    assert "uncounted evaluations" in printed
