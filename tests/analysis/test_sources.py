import json
from pathlib import Path

import pandas as pd
import pytest

import metaheur
from metaheur import InputError
from metaheur.analysis.reading.request import Request
from metaheur.api.sources import gather
from metaheur.storage.journal import Journal
from metaheur.storage.results_table import planned_runs
from metaheur.tracking.translation import entry_of
from support import cli, write

pytestmark = pytest.mark.usefixtures("no_figures")


def tables(**texts):
    """Write tables, in whose texts | stands for the end of a line."""
    return [write(f"{name}.csv", text.replace("|", "\n")) for name, text in texts.items()]


def joined(sources, means=(), columns=None, where=None, maximize=None, reference=None, workspace=Path("runs")):
    request = Request.of(columns, where)
    return gather(sources, list(means), request, maximize, reference, workspace).source


def rows(source):
    return source.frame[["algorithm", "instance", "objective"]].to_numpy().tolist()


def test_instances_are_matched_across_spellings():
    source = joined(tables(ours="algorithm,instance,cost|A,lib/a280.tsp,1|A,1,2", paper="Problem,B|A280,3|F01,4"))
    assert rows(source) == [["A", "lib/a280.tsp", 1], ["A", "1", 2], ["B", "lib/a280.tsp", 3], ["B", "1", 4]]
    assert source.cautions == ["Instances are matched across spellings: A280 is lib/a280.tsp, F01 is 1."]


def test_instances_that_differ_only_in_their_endings_stay_apart():
    source = joined(tables(a="instance,A|p.tsp,1|p.atsp,2|q,5", b="instance,B|p.atsp,3|P,4"))
    assert source.frame.instance.tolist() == ["p.tsp", "p.atsp", "q", "p.atsp", "P"]


@pytest.mark.parametrize(
    ("second", "cause"),
    [
        ("instance,C|x,1", "share no instance: a has p; b has x"),
        ("algorithm,cost|A,1", "b has no column of instances"),
        ("algorithm,instance,cost,maximize|C,p,1,yes", "b is maximised and a is minimised"),
    ],
)
def test_sources_that_do_not_go_together(second, cause):
    with pytest.raises(InputError, match=cause):
        joined(tables(a="algorithm,instance,cost,maximize|A,p,1,no|B,p,2,no", b=second))


def test_one_name_is_two_algorithms_only_if_they_overlap():
    overlapping = joined(tables(a="instance,A,B|p,1,2", b="instance,A|p,3"))
    assert overlapping.frame.algorithm.tolist() == ["A (a)", "B", "A (b)"]
    assert "A (a), A (b)" in overlapping.cautions[0]
    assert rows(joined(tables(a="instance,A|p,1", b="instance,A|q,3"))) == [["A", "p", 1], ["A", "q", 3]]


def test_a_file_for_each_algorithm_or_for_each_instance():
    assert rows(joined(tables(ga="instance,cost|p,1", sa="instance,cost|p,2"))) == [["ga", "p", 1], ["sa", "p", 2]]
    in_folders = [write(f"{name}/out.csv", "seed,cost\n1,5") for name in ("ga", "sa")]
    assert rows(joined(in_folders)) == [["ga", "instance", 5], ["sa", "instance", 5]]
    assert rows(joined(tables(p="algorithm,cost|A,1", q="algorithm,cost|A,2"))) == [["A", "p", 1], ["A", "q", 2]]


def test_options_apply_to_the_sources_that_have_the_column():
    sources = tables(a="who,instance,dim,z|A,p,10,1|A,p,30,2", b="algorithm,instance,y|B,p,3")
    columns = {"algorithm": "who", "objective": ["z", "y"]}
    assert rows(joined(sources, columns=columns, where={"dim": 30})) == [["A", "p", 2], ["B", "p", 3]]
    with pytest.raises(InputError, match="there is no column 'sead'"):
        joined(sources, columns=columns | {"seed": "sead"}, where={"dim": 30})


def test_a_doubtful_direction_is_pointed_out_until_it_is_given():
    sources = tables(a="algorithm,indicator,value|A,HV,1|A,EP,2")
    assert "higher is usually better for HV" in joined(sources, where={"indicator": "HV"}).cautions[0]
    assert not joined(sources, where={"indicator": "HV"}, maximize=False).cautions
    assert not joined(sources, where={"indicator": "EP"}).cautions


def test_a_given_reference_replaces_the_tables_own():
    sources = tables(a="instance,BKS,A,B|a280.tsp,10,11,12")
    assert joined(sources).reference == {"a280.tsp": 10}
    assert joined(sources, reference={"A280": 9}).reference["a280.tsp"] == 9


def test_the_command_says_how_it_read_and_the_report_keeps_that():
    tables(a="who,Size,R,dim,z|A,1,2,10,5|B,1,2,10,6|A,1,2,30,7", paper="Size,R,C|1,2,5.5")
    options = ["--columns", "algorithm=who,instance=Size,instance=R,objective=z", "--where", "dim=10"]
    result = cli("compare", "a.csv", "--means", "paper.csv", *options, "--json", "--no-track")
    line = "Read a.csv with algorithm: who; instance: Size, R; objective: z; ignored: dim."
    assert line in result.stderr
    document = json.loads(result.stdout)
    assert {row["algorithm"] for row in document["algorithms"]} == {"A", "B", "C"}
    assert document["report"].endswith("a+paper-dim=10-comparison/report.html")
    with open(document["report"], encoding="utf-8") as page:
        assert line in " ".join(page.read().split())
    assert "should be COLUMN=VALUE" in cli("compare", "a.csv", "--where", "dim").stderr


def test_an_experiment_with_a_table_or_a_condition(stored):
    own_report = metaheur.compare("experiment", track=False).report
    before = own_report.read_bytes()
    runs = metaheur.results("experiment")
    paper = pd.DataFrame({"paper": [1e6]}, index=[runs.instance[0].upper()])

    frame = joined(["experiment"], means=[paper], workspace=stored).frame
    assert frame.is_mean.tolist() == [False] * len(runs) + [True]
    assert frame.trace.tolist() == [*runs.trace, None]
    assert len(metaheur.compare(["experiment"], paper, track=False).algorithms) == 3

    filtered = metaheur.compare("experiment", where={"seed": 1.0}, track=False)
    assert {row["runs"] for row in filtered.instances} == {1}
    assert own_report.read_bytes() == before

    record = next(planned_runs(Journal(stored / "experiment")))
    assert entry_of(record, stored / "experiment").metrics["maximize"] == 0
