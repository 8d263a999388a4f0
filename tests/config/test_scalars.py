"""Keys are text, numbers are decimal, and names stay as typed."""

import json
import pickle
from pathlib import Path
from typing import Any, Literal

import pytest
import yaml

from metaheur import InputError, InputFile, Part, read_document
from metaheur.config.experiment import Experiment
from metaheur.config.overrides import as_taken, parse_assignments, parse_sweep
from metaheur.config.run_config import RunConfig
from metaheur.config.space import Space
from metaheur.io.documents import read_settings
from support import write

NAMES = ["1.10", "007", "08", "2025", "2025_01", "100_000", "1e3", "1:30", "0x10", "no", "On", "true", "+1", ".inf"]


class Typed(Part):
    text: str | None = None
    whole: int = 0
    real: float = 0
    flag: bool = True
    mode: Literal["on", "off"] = "on"
    weights: dict[int, float] = {}
    names: dict[str, list[str]] = {}
    pair: tuple[str, int] = ("", 0)
    untyped: Any = None


def settings(text, name="c.yaml"):
    return read_settings(InputFile.open(write(name, text)))


def experiment(text):
    return Experiment.load({"name": "e", "instances": "a", "algorithms": "default"} | settings(text))


def tagv(layer):
    config = RunConfig.for_problem("tagv", Path()).with_algorithm("paper-aco", Path())
    return config.with_layer(layer, Path()).resolved()


@pytest.mark.parametrize("name", NAMES)
def test_a_name_stays_as_typed(name):
    assert Typed.checked(settings(f"text: {name}")).text == name
    assert Typed.checked(parse_assignments([f"text={name}"])).text == name
    assert experiment(f"instances: [{name}, {{file: {name}}}]").instances[0].file == Path(name)
    assert tagv({"problem": experiment(f"problem: {{sheet: {name}}}").problem}).problem.params["sheet"] == name


def test_a_name_stays_as_typed_in_json():
    assert experiment("name: 1.10").name == "1.10"
    assert Typed.checked(settings('{"text": 1.10}', "c.json")).text == "1.10"


def test_labels_are_text():
    labels = ["1.1", "1.10", "on", "no", "null", "007", "7"]
    assert list(experiment(f"algorithms: {{{', '.join(f'{label}: mmas' for label in labels)}}}").algorithms) == labels


@pytest.mark.parametrize(
    ("key", "text", "value"),
    [
        ("whole", "010", 10),
        ("whole", "100_000", 100_000),
        ("whole", "1e6", 1_000_000),
        ("real", "-.50", -0.5),
        ("flag", "off", False),
        ("mode", "off", "off"),
        ("text", "null", None),
        ("weights", "{1: 0.50, 010: 2}", {1: 0.5, 10: 2.0}),
        ("names", "{01: [no, 1.10]}", {"01": ["no", "1.10"]}),
        ("pair", "[01, 01]", ("01", 1)),
        ("untyped", "{1: [no, 010, 1e-3, '2']}", {1: [False, 10, 0.001, "2"]}),
    ],
)
def test_a_value_has_the_plain_type_that_its_parameter_declares(key, text, value):
    found = getattr(Typed.checked(parse_assignments([f"{key}={text}"])), key)
    assert repr(found) == repr(value)
    assert type(found) is type(value)


@pytest.mark.parametrize("text", ["0x10", "1:30"])
def test_other_bases_are_no_numbers(text):
    with pytest.raises(InputError, match="whole: should be a valid integer"):
        Typed.checked(settings(f"whole: {text}"))


def test_no_switches_off_a_setting_or_a_part():
    assert experiment("report: off").report is False
    config = tagv(settings("repair: no\nproblem: {six_sigma: no}"))
    assert config.parts["repair"] is None
    assert config.problem.params["six_sigma"] is False
    assert tagv(parse_assignments(["repair=off"])).parts["repair"] is None


def test_merge_keys_work_and_a_key_of_the_mapping_itself_wins():
    document = settings("a: &a {x: 1, y: 2}\nb: &b {<<: *a, y: 3}\nc: {<<: [*b], z: 4}")
    assert document["c"] == {"x": 1, "y": 3, "z": 4}


@pytest.mark.parametrize(
    ("text", "values"),
    [("1.1,1.10,no", ["1.1", "1.10", "no"]), ("08..10", ["08", "09", "10"]), ("2025-01", ["2025-01"])],
)
def test_a_sweep_keeps_names(text, values):
    key, swept = parse_sweep(f"problem.sheet={text}")
    assert [as_taken(tagv({}), key, value) for value in swept] == values


def test_choices_are_read_as_their_parameter_is_declared():
    class Switch(Typed):
        def initialize(self, run):
            return []

    written = settings("initializer.flag: [yes, no]\ninitializer.text: [1.1, 1.10]\nrepair: {null: , neo: }")
    assert Space.parse(written, tagv({"initializer": Switch}), Path()).describe() == {
        "repair": ["none", "neo"],
        "initializer.flag": [True, False],
        "initializer.text": ["1.1", "1.10"],
    }


@pytest.mark.parametrize(
    "stored",
    [
        lambda document: settings(yaml.safe_dump(document)),
        lambda document: settings(json.dumps(document), "c.json"),
        lambda document: pickle.loads(pickle.dumps(document)),
    ],
)
def test_a_config_can_be_stored_and_read_again(stored):
    document = settings("{text: 007, whole: 100_000, real: 1e-3, flag: no, weights: {1: 0.50}, pair: [no, 010]}")
    assert Typed.checked(stored(document)) == Typed.checked(document)


def test_a_saved_config_keeps_the_spelling_of_numbers():
    assert yaml.safe_dump(settings("[1.10, 1e6, 1_000]")) == "- 1.10\n- 1e6\n- 1_000\n"


@pytest.mark.parametrize(("text", "hint"), [("```yaml\na: 1\n```", "Remove"), ("a:\xa01\nb: 2", "no-break spaces")])
def test_text_pasted_from_a_page_is_refused_with_the_cause(text, hint):
    with pytest.raises(InputError, match=hint):
        settings(text)


def test_an_instance_is_plain_yaml_with_a_warning_of_other_bases(caplog):
    data = read_document(InputFile.open(write("i.yaml", "1: [no, 1.10, 007]\n2: 010")))
    assert repr(data) == "{1: [False, 1.1, 7], 2: 8}"
    assert "line 2: YAML reads '010' as 8" in caplog.text


def test_keys_of_an_instance_that_would_become_one_are_refused():
    with pytest.raises(InputError, match=r"line 2: the keys '1\.1' and '1\.10' are read as one"):
        read_document(InputFile.open(write("i.yaml", "1.1: a\n1.10: b")))
