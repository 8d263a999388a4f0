import pytest

import metaheur
from metaheur import InputError, InputFile
from metaheur.analysis.comparison import analyse
from metaheur.analysis.reading import read_reference, read_results
from support import write

CSV = "algorithm,instance,seed,objective,feasible\nNA,007,1,1.5,True\nNA,007,2,,False\nb,007,1,1200.25,False\n"


@pytest.mark.parametrize(
    "text",
    [
        CSV,
        ("Results, May\n\n" + CSV.replace(",", ";").replace(".", ",")).encode("utf-16"),
        CSV.replace("algorithm,instance,seed,objective", "Method,Dataset,Run,Cost (km)")
        .replace(",,", ",NaN,")
        .replace("True", "1"),
    ],
)
def test_results_from_another_tool(text):
    runs = read_results(InputFile.open(write("r.csv", text)))
    assert runs[["algorithm", "instance", "feasible"]].to_numpy().tolist() == [
        ["NA", "007", True],
        ["NA", "007", False],
        ["b", "007", False],
    ]
    assert runs.objective.fillna(-1).tolist() == [1.5, -1, 1200.25]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (CSV + "b,007,1,3,True\n", "line 5: this algorithm, instance and seed are in line 4 already"),
        (CSV + "b,007,2,lots,True\n", "line 5, column 4: 'lots' is not a number"),
        (CSV + "b,007,2,3,maybe\n", "line 5, column 5: feasible should be true or false"),
        ("algorithm,seed\na,1\n", "needs a header with the columns algorithm and objective"),
    ],
)
def test_bad_results_are_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        metaheur.compare(write("r.csv", text))


def test_references_match_by_name_or_by_file():
    assert read_reference(InputFile.open(write("r.csv", "problem,file,objective\ntsp,lib/a.tsp,7\n")))["a"] == 7


@pytest.mark.parametrize(
    "table",
    [
        "algorithm,objective\na,1\na,2\nb,inf\nb,Infinity\n",
        "algorithm,objective,feasible,stopped,error\na,1,True,seconds,\nb,,False,seconds,\nb,,False,iterations,\n",
    ],
)
def test_a_run_in_a_table_that_met_only_forbidden_solutions_is_infeasible_and_not_failed(table):
    result = analyse(read_results(InputFile.open(write("r.csv", table))), False, {})[0]
    assert "Infeasible runs rank last: b 2 of 2." in result.cautions
    assert "failed" not in " ".join(result.verdict + result.cautions).lower()
