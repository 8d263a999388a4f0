"""A command keeps its answers from its start to its end, and no longer."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from metaheur.common.command import as_command, current_command


def test_each_call_is_a_command_of_its_own():
    command = as_command(current_command)
    assert command() is not command()


@as_command
def test_a_nested_call_is_part_of_the_outer_command():
    assert as_command(current_command)() is current_command()


@as_command
def test_another_thread_has_another_command():
    with ThreadPoolExecutor(1) as thread:
        assert thread.submit(as_command(current_command)).result() is not current_command()


def test_no_answer_outlives_a_command_that_failed():
    @as_command
    def fail():
        current_command().once("question", lambda: "old")
        raise KeyError

    with pytest.raises(KeyError):
        fail()
    assert current_command().once("question", lambda: "new") == "new"
