import io
import itertools
import math
import random
import re
import shlex
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import metaheur
from metaheur import InputError, InputFile
from metaheur.analysis.comparison import analyse
from metaheur.analysis.reading import read_reference, read_results
from metaheur.analysis.reading.request import Request
from metaheur.analysis.reading.results import as_file, read_sources
from support import SHARED, needs_shared, write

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


def read(table, columns=None, where=None, means=False):
    """A table's one source. In a text, | stands for the end of a line."""
    if isinstance(table, str):
        table = table.replace("|", "\n").encode()
    if isinstance(table, pd.DataFrame):
        table = as_file(table, "r").content
    request = Request.of(columns, where)
    (source,) = read_sources(InputFile(Path("r.csv"), table), request, means=means)
    request.check_all_was_used()
    return source


def results(source):
    """The objectives under "algorithm instance"."""
    groups = source.frame.groupby(["algorithm", "instance"]).objective
    return {" ".join(key): values.tolist() for key, values in groups}


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, text in sheets.items():
        sheet = book.create_sheet(name)
        for line in text.split("|"):
            sheet.append([float(cell) if cell[:1].isdigit() else cell for cell in line.split(",")])
    book.save(file := io.BytesIO())
    return file.getvalue()


TWO_BY_TWO = {"A p": [1], "A q": [3], "B p": [2], "B q": [4]}


@pytest.mark.parametrize(
    "table",
    [
        "Alg,Function,fitness|A,p,1|B,p,2|A,q,3|B,q,4",
        "instance,best,algorithm,result|p,1,A,1|p,1,B,2|q,2,A,3|q,2,B,4",
        "algorithm,instance,makespan|A,p,1|B,p,2|A,q,3|B,q,4|A,Average,2|B,Average,3",
        "algorithm,instance,best,mean,std|A,p,0,1,5|B,p,0.5,2,5|A,q,2,3,5|B,q,1,4,5",
        "algorithm,instance,run 1,run 2|A,p,1,|B,p,2,|A,q,,3|B,q,4,",
        "```|algorithm,instance,cost|A,p,1|B,p,2|A,q,3|B,q,4|Total,,10|```",
        "instance,A,B|p,1,2|q,3,4",
        ",A,B|p,1,2|q,3,4",
        "Results, May||Name,n,BKS,A,B|p,50,1,1,2|q,60,3,3,4|Average,,,2,3|Mean rank,,,1,2|W/T/L,,,-,0/0/2|Bold is best",
        "instance,best,A,B|p,1,1,2|q,2,3,4",
        "instance,A,B,Average|p,1,2,1.5|q,3,4,3.5",
        "instance;A;B|p;1,0*;2,0|q;3,0*;4,0",
        "instance,A mean,A std,A time,B mean,B std,B time|p,1,9,8,2,9,8|q,3,9,8,4,9,8",
        "instance,mean_A,std_A,mean_B,std_B|p,1,9,2,9|q,3,9,4,9",
        "instance,A,std,B,std|p,1,9,2,9|q,3,9,4,9",
        "instance,A cost,A moves,B cost,B moves,A time,B time|p,1,9,2,9,5,5|q,3,9,4,9,5,5",
        "instance,A,,,B|,best,mean,std,best,mean,std|p,0,1,9,0,2,9|q,0,3,9,0,4,9",
        ",A,A,B,B|Problem,Avg,Time (s),Avg,Time (s)|p,1,9,2,9|q,3,9,4,9",
        "Function,,A,B|p,Mean,1,2|,Std,9,9|q,Mean,3,4|,Std,9,9",
        "f,A,B|p,1 ± 0.5,2.0e+00 (1e-1) +|q,3+/-1,4.0e0(2.0e0)≈",
        workbook(Notes="Made in May", Data="instance,A,B|p,1,2|q,3,4"),
        pd.DataFrame({"A": [1, 3], "B": [2, 4]}, index=["p", "q"]),
        pd.DataFrame(
            {("A", "mean"): [1, 3], ("A", "std"): 9, ("B", "mean"): [2, 4], ("B", "std"): 9}, index=["p", "q"]
        ),
        pd.DataFrame({"algorithm": list("ABAB"), "cost": [1, 2, 3, 4]}, index=pd.Index(list("ppqq"), name="instance")),
    ],
    ids=lambda table: table[:40] if isinstance(table, str) else type(table).__name__,
)
def test_the_same_results_in_many_forms(table):
    assert results(read(table)) == TWO_BY_TWO


def test_names_of_algorithms_are_not_taken_for_statistics():
    names = ["Best Fit", "Min-Min", "Max-Min", "DE/best/1", "Mean shift", "D", "AS_rank"]
    source = read(f"instance,{','.join(names)}|p,1,2,3,4,5,6,7")
    assert source.frame.algorithm.tolist() == names
    assert not source.frame.is_mean.any()


def test_algorithms_in_rows_and_instances_in_columns():
    source = read("Algorithm,f1,f2,Average|A,1,3,2|B,2,4,3|Optimum,1,1,1")
    assert results(source) == {"A f1": [1], "A f2": [3], "B f1": [2], "B f2": [4]}
    assert source.reference == {"f1": 1, "f2": 1}


def test_an_algorithm_with_few_numbers_is_not_dropped():
    with pytest.raises(InputError, match="line 3, column 2: 'TL' is not a number"):
        read("instance,A,B|p,1,2|q,TL,4|r,ML,5")


def test_a_wide_table_without_instances_has_a_row_for_each_run():
    assert results(read("run,A,B|1,5,7|2,6,")) == {"A r": [5, 6], "B r": [7]}


def test_numbers_that_describe_the_instance_are_told_from_results():
    rows = [f"{size},{load},{100 + run},{200 - run}" for size in (10, 20) for load in (0.1, 0.2) for run in range(3)]
    table = "|".join(["Size,Load,A,B", *rows])
    assert results(read(table))["B 20 / 0.1"] == [200, 199, 198]
    assert results(read(table)) == results(read(table, {"instance": "size+LOAD"}))
    with pytest.raises(InputError, match=re.escape("--columns instance=Size+Load")):
        read(table.replace(",0.", ",15"))


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ("algorithm,cost,value|A,1,2|B,3,4", "--columns objective=cost, --columns objective=value"),
        ("algorithm,instance,best,z|A,p,1,2|B,p,1,4", "--columns objective=best, --columns objective=z"),
        ("algorithm,instance,z|A,p,1", "--columns objective=z"),
        ("algorithm,metric,value|A,HV,1|A,EP,2", "--where metric=HV"),
        ("algorithm,dim,seed,cost|A,10,1,1|B,30,1,2", "--where dim=10"),
        ("algorithm,seed,evaluations,cost|A,1,10,5|A,1,20,4|B,1,10,6|B,1,20,3", "--where evaluations=10"),
        ("algorithm,tenure,cost|A,5,1|A,5,2|A,7,3|A,7,4|B,,5", "--where tenure=5 --where tenure=,"),
        ("instance,dim,A,B|p,10,1,2|p,30,3,4", "--columns instance=instance+dim"),
        ("instance,A,B|D = 10|p,1,2|D = 30|p,3,4", "would be pooled"),
        ("instance,A mean,B mean|p,1,2|p,3,4", "line 3 has a second mean of A on p"),
        ("instance,A best,A time,B mean,B time|p,1,2,3,4", "different statistics"),
        ("instance,best,A,B|p,1,5,6", "--columns algorithms=A+B"),
        ("F,A,B|1,5,6|2,7,9|3,8,8", "--columns instance=F"),
        ("instance,class,A,B|p,x,1,2|p,y,3,4", "--where class=x"),
        ("algorithm,iteration,cost|A,1,5|A,2,4|B,1,6|B,2,3", "--where iteration=1"),
        ("name,colour|p,red", "needs a header"),
    ],
)
def test_a_doubt_is_refused_with_its_remedy_and_the_headers(table, cause):
    with pytest.raises(InputError, match=re.escape(cause)) as refusal:
        read(table)
    assert table.split("|")[0].replace(",", ", ") in str(refusal.value)


def test_a_factor_is_pooled_on_request():
    assert results(read("algorithm,dim,cost|A,10,1|A,30,2", {"ignore": "dim"})) == {"A r": [1, 2]}


def test_outcomes_do_not_block_reading():
    rows = "A,1,900,7,x,2026-01-01,5|A,0,1000,3,y,2026-01-02,6|B,0,1000,2,x,2026-01-01,7|B,1,800,7,y,2026-01-02,8"
    source = read(f"alg,hit,nfe,restarts,host,when,cost|{rows}")
    assert results(source) == {"A r": [5, 6], "B r": [7, 8]}
    assert source.reading.endswith("ignored: hit, restarts, host, when.")


def test_headers_may_have_any_characters_and_conditions_compare_numbers():
    table = "The Alg.,IGD,IGD+,dim|A,1,2,10.0|A,3,4,20|A,5,6,3e1"
    columns = {"algorithm": "the alg.", "objective": "igd+", "instance": ["dim"]}
    assert results(read(table, columns, {"DIM": [10, 30]})) == {"A 10.0": [2], "A 3e1": [6]}
    with pytest.raises(InputError, match=r"dim=40 matches no row. The values of dim are: 10.0, 20, 3e1"):
        read(table, columns, {"dim": [10, 40]})
    with pytest.raises(InputError, match=r"no column 'size'. The headers are: The Alg., IGD, IGD\+, dim"):
        read(table, columns, {"size": 10})


@pytest.mark.parametrize(("header", "seconds"), [("time (ms)", 1.5), ("time_sec", 1500), ("Runtime [min]", 90_000)])
def test_units_of_time(header, seconds):
    assert read(f"algorithm,cost,{header}|A,1,1500").frame.seconds[0] == pytest.approx(seconds)


def test_what_is_not_reported_is_missing_and_not_failed():
    source = read("algorithm,instance,cost|A,p,-|A,q,n/a|A,r,|A,s,timeout|A,t,inf")
    assert dict(zip(source.frame.instance, source.frame.failed, strict=True)) == {"r": True, "s": True, "t": False}
    assert "2 of A" in source.cautions[0]
    assert read("instance,A,B|p,,1|q,failed,2").frame.failed.tolist() == [True, False, False]


def test_means_come_with_their_rounding_and_deviation():
    frame = read("f,A,B,C|p,12.25 ± 0.4,1.2e+02 (3.1e+00),7|q,13 ± 1,0.0e+00 (0.0e+00),8").frame
    assert frame.is_mean.tolist() == [True] * 4 + [False] * 2
    assert frame.rounding.tolist() == pytest.approx([0.005, 0.005, 5, 0, 0, 0])
    assert frame.sd.tolist() == pytest.approx([0.4, 1, 3.1, 0, math.nan, math.nan], nan_ok=True)
    assert read("f;A;B|p;1,25;3", means=True).frame.rounding.tolist() == pytest.approx([0.005, 0.5])


def test_best_known_values_are_the_reference_unless_the_results_are_gaps():
    assert read("instance,BKS,A,B|p,100,101,102").reference == {"p": 100}
    assert read("instance,BKS,A,B|p,100,0.1,0.2").reference == {}
    assert read("instance,optimum,algorithm,err|p,100,A,90").reference == {}


def test_a_workbook_with_several_tables():
    book = workbook(D10="instance,A,B|p,1,2", D30="instance,A,B|p,3,4")
    assert "not D30. Choose with --where sheet=D30" in read(book).cautions[0]
    assert results(read(book, where={"sheet": "d30"})) == {"A p": [3], "B p": [4]}
    by_algorithm = workbook(A="instance,cost|p,1", B="instance,cost|p,2")
    assert read_results(InputFile.open(write("r.xlsx", by_algorithm))).algorithm.tolist() == ["A", "B"]


def mlflow_runs(rho=0.9):
    """The columns are as `mlflow.search_runs` names them."""
    names = "status params.algorithm params.seed params.update.rho metrics.objective tags.stopped tags.metaheur.kind"
    rows = [
        ("FINISHED", None, None, None, None, None, "experiment"),
        ("FINISHED", "A", "1", "0.9", 5.0, "seconds", "run"),
        ("FINISHED", "A", "2", str(rho), 6.0, "seconds", "run"),
        ("FINISHED", "B", "1", None, None, "seconds", "run"),
        ("FAILED", "B", "2", None, None, None, "run"),
        ("RUNNING", "B", "3", None, 1.0, None, "run"),
    ]
    runs = pd.DataFrame(rows, columns=names.split())
    return runs.assign(run_id=list("uvwxyz"), **{"params.instance": "p", "params.instance_hash": "f00"})


def as_downloaded(runs):
    """MLflow's web page has headers of its own, and no prefixes."""
    runs = runs.rename(columns={"run_id": "Run ID", "status": "Status"})
    runs = runs.rename(columns=lambda header: re.sub(r"^(params|metrics|tags)\.", "", header))
    return runs.assign(**{"Source Type": "LOCAL", "Duration": "3ms", "Name": list("abcdef")})


@pytest.mark.parametrize("export", [pd.DataFrame, as_downloaded, lambda runs: runs.to_csv().encode()])
def test_mlflow_exports(export):
    source = read(export(mlflow_runs()))
    assert source.frame.objective.fillna(-1).tolist() == [5, 6, -1, -1]
    assert source.frame.failed.tolist() == [False, False, False, True]
    assert source.cautions == ["Runs that had not finished are left out: 1."]
    assert source.maximize is None
    assert source.doubt_on_direction
    assert read(export(mlflow_runs().assign(**{"metrics.maximize": 1.0}))).maximize
    with pytest.raises(InputError, match=r"differ in (params.)?update.rho"):
        read(export(mlflow_runs(rho=0.5)))


@needs_shared
@pytest.mark.parametrize(
    ("name", "columns", "where", "shape"),
    [
        ("cec2022-20d", {"algorithm": "alg", "instance": "fid", "objective": "err"}, None, (12, 12, 4320)),
        ("jmetal-indicators", None, {"IndicatorName": "EP"}, (3, 16, 1200)),
        ("blum-2015-wide", None, None, (8, 30, 7200)),
    ],
)
def test_published_tables(name, columns, where, shape):
    frame = read((SHARED / f"data/results/{name}.csv").read_bytes(), columns, where).frame
    assert (frame.algorithm.nunique(), frame.instance.nunique(), len(frame)) == shape


def random_table(rng):
    """Random results in a random form with decoys. Returns the text, the true results, and whether a factor hides."""
    algorithms = rng.sample(["GA", "SA", "tabu 2", "ILS+", "CMA-ES"], rng.randint(2, 4))
    instances = rng.sample(["a280", "p 1", "f7", "kroA100.tsp"], rng.randint(1, 3))
    levels = rng.choice([[10], [10, 30]])
    factor = rng.choice(["dim", "tenure", "Budget", "zeta"])
    seeds = range(rng.randint(1, 4))
    is_wide = rng.random() < 0.4
    if is_wide:
        factor = rng.choice(["dim", "Budget"])  # an unknown column of numbers is an algorithm
    decoys = {
        "seed": lambda row: row["run"],
        "host": lambda row: rng.choice("xy"),
        "hit": lambda row: rng.choice("01"),
        "time (s)": lambda row: round(rng.random(), 4),
        "optimum": lambda row: 900 + len(row["instance"]),
        "n": lambda row: len(row["instance"]),
    }
    decoys = dict(rng.sample(sorted(decoys.items()), rng.randint(0, 4)))
    instance_header = rng.choice(["instance", "Problem", "Function"])
    long_headers = (rng.choice(["algorithm", "Method", "alg"]), rng.choice(["objective", "Cost", "fbest"]))

    truth = {}
    rows = []
    for instance, level, run in itertools.product(instances, levels, seeds):
        values = {algorithm: round(rng.uniform(1000, 2000), 2) for algorithm in algorithms}
        for algorithm, value in values.items():
            truth.setdefault(f"{algorithm} {instance}", []).append((level, value))
        parts = [values] if is_wide else [dict(zip(long_headers, item, strict=True)) for item in values.items()]
        for part in parts:
            extras = {name: make({"instance": instance, "run": run}) for name, make in decoys.items()}
            rows.append({instance_header: instance, factor: level, **part, **extras})
    rng.shuffle(rows)
    headers = list(rows[0])
    rng.shuffle(headers)
    separator, decimal = rng.choice([",.", ";,", "\t."])
    text = pd.DataFrame(rows)[headers].to_csv(index=rng.random() < 0.2, sep=separator, decimal=decimal)
    return rng.choice(["", "Results of May\n\n"]) + text, truth, len(levels) > 1


def test_random_tables_are_read_exactly_or_refused_with_an_option_that_works():
    rng = random.Random(1)
    for _ in range(40):
        text, truth, has_factor = random_table(rng)
        where = {}
        if has_factor:
            with pytest.raises(InputError, match="Choose one with") as refusal:
                read(text)
            column, level = shlex.split(re.search(r"--where (.*?),", str(refusal.value))[1])[0].split("=")
            where[column] = level
            truth = {key: [run for run in runs if run[0] == int(level)] for key, runs in truth.items()}
        found = {key: sorted(values) for key, values in results(read(text, where=where)).items()}
        assert found == {key: sorted(value for _, value in runs) for key, runs in truth.items()}, text


def test_a_bare_zero_is_an_exact_mean():
    assert read("f,A,B|p,0,0.00|q,2.01E+01,1.50", means=True).frame.rounding.tolist() == [0, 0.05, 0.005, 0.005]


@pytest.mark.parametrize(
    ("means", "roundings"),
    [
        ([1230, 45600, 1.5e-05, 0], [5, 50, 5e-7, 0]),
        ([426.5, 21282.7, 7542, 0], [0.05, 0.05, 0.05, 0]),
        ([426, 21282, 7540, 0], [0.5, 0.5, 0.5, 0]),
    ],
)
def test_a_workbooks_means_have_the_digits_that_they_show(means, roundings):
    pd.DataFrame({"instance": list("pqrs"), "A": means}).to_excel("means.xlsx", index=False)
    frame = read(Path("means.xlsx").read_bytes(), means=True).frame
    assert frame.rounding.tolist() == pytest.approx(roundings)


@pytest.mark.parametrize("keys", [["Function"], ["Function", "Dim"]])
@pytest.mark.parametrize("statistics", [["mean", "std"], ["mean"]])
@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_a_summary_that_pandas_saved(keys, statistics, suffix):
    runs = pd.DataFrame(
        itertools.product(["F1", "F2"], [10], "AB", [0, 2]), columns=["Function", "Dim", "Algorithm", "x"]
    )
    runs["x"] += 10 * (runs.Algorithm == "B") + 100 * (runs.Function == "F2")
    summary = runs.groupby([*keys, "Algorithm"]).x.agg(statistics).unstack()
    (summary.to_csv if suffix == "csv" else summary.to_excel)(f"summary.{suffix}")
    assert results(read(Path(f"summary.{suffix}").read_bytes())) == {
        "A F1": [1],
        "A F2": [101],
        "B F1": [11],
        "B F2": [111],
    }


@pytest.mark.parametrize("column", ["status|infeasible|optimal", "valid|FALSE|TRUE", "constraint_violation|0.5|0"])
def test_infeasible_runs_by_other_names(column):
    header, bad, good = column.split("|")
    assert read(f"algorithm,cost,{header}|A,1,{bad}|B,2,{good}").frame.feasible.tolist() == [False, True]


def test_a_validation_score_says_nothing_of_feasibility():
    assert read("algorithm,cost,valid|A,1,0.93|B,2,0").frame.feasible.all()


def test_a_table_that_says_max_is_maximised_or_doubted():
    assert read("algorithm,cost,sense|A,1,max|B,2,max").maximize
    assert read("algorithm,cost,direction|A,1,maximize|B,2,maximize").doubt_on_direction


@pytest.mark.parametrize("label", ["Geometric mean", "geomean", "Mittelwert"])
def test_other_averages_are_no_instances(label):
    assert set(read(f"instance,A,B|p,1,2|q,3,4|{label},2,3").frame.instance) == {"p", "q"}


def test_times_as_papers_print_them():
    assert read("instance,A,t(s),B,t(s)|p,10,1,20,2|q,30,<0.1,40,>4").frame.seconds.tolist() == [1, 0.1, 2, 4]


def test_sheets_can_name_the_instances():
    book = workbook(D10="f,A,B|p,1,2|q,5,6", D30="f,B,A|p,4,3|q,8,7")
    found = results(read(book, columns={"instance": "f+sheet"}))
    assert len(found) == 8
    assert found.items() >= {"A p / D10": [1], "A p / D30": [3], "B q / D30": [8]}.items()
