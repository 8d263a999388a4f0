import csv
import io
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from metaheur import InputError
from metaheur.analysis import comparison_tables, latex_pages
from metaheur.analysis.comparison import analyse
from metaheur.analysis.formats import p_value, percentage
from metaheur.analysis.latex_text import escaped
from metaheur.analysis.means_table import means_table
from metaheur.analysis.rank_figures import _indistinguishable, boxes
from metaheur.analysis.report import Report
from metaheur.analysis.report_options import ReportOptions
from metaheur.analysis.runs import prepare
from metaheur.analysis.style import svg_and_pdf
from metaheur.analysis.tables import Table

LOW = [1, 2, 3, 4, 5]
HIGH = [11, 12, 13, 14, 15]


def frame(**algorithms):
    """Each algorithm has a list of runs for each instance. None is an infeasible run, and a tuple is (mean, sd)."""
    rows = []
    for algorithm, cells in algorithms.items():
        for number, cell in enumerate(cells, 1):
            row = {"algorithm": algorithm, "instance": f"i{number}", "feasible": True, "is_mean": False}
            if isinstance(cell, tuple):
                rows.append(row | {"objective": cell[0], "sd": cell[1], "is_mean": True, "rounding": 0.05})
                continue
            rows += [row | {"objective": value or 0.0, "feasible": value is not None} for value in cell]
    return (
        pd.DataFrame(rows)
        .assign(seed=np.nan, seconds=np.nan, evaluations=np.nan, budget="")
        .astype({"objective": float})
    )


def means(results, maximize=False, **choices):
    comparison, runs, tests = analyse(results, maximize, {})
    options = ReportOptions(**choices)
    baseline = options.baseline_among([row["algorithm"] for row in comparison.algorithms])
    return means_table(runs, tests.mean_ranks, baseline, options)


def body(table):
    return table.markdown().split("\n\n")[0].splitlines()[2:]


def test_the_table_of_means_by_hand():
    # The sd of five consecutive numbers is √2.5, and five runs that all beat five others have p = 2/252.
    table = means(frame(a=[LOW, HIGH, LOW, LOW], b=[HIGH, LOW, LOW, HIGH]), unit="km")
    assert table.header == ["instance", "a, km", "b, km"]
    assert body(table) == [
        "| i1 | **3.0 ± 1.6** | 13.0 ± 1.6 − |",
        "| i2 | 13.0 ± 1.6 | **3.0 ± 1.6** + |",
        "| i3 | **3.0 ± 1.6** | **3.0 ± 1.6** = |",
        "| i4 | **3.0 ± 1.6** | 13.0 ± 1.6 − |",
        "| wins/ties/losses | baseline | 1/1/2 |",
        "| mean rank | 1.38 | 1.62 |",
    ]
    assert r"i2 & 13.0 $\pm$ 1.6 & \textbf{3.0 $\pm$ 1.6}~$+$ \\" in table.latex()

    rows = {row["instance"]: row for row in csv.DictReader(io.StringIO(table.csv()))}
    assert float(rows["i1"]["b mean"]) == 13
    assert float(rows["i1"]["b sd"]) == pytest.approx(2.5**0.5)
    assert [rows[name]["b against baseline"] for name in ("i1", "i2", "wins", "losses")] == ["-1", "1", "1", "2"]
    assert float(rows["mean rank"]["a mean"]) == 1.375


def test_a_maximised_table_against_a_chosen_baseline():
    table = means(frame(a=[LOW], b=[HIGH]), maximize=True, baseline="a", decimals=3)
    assert body(table)[0] == "| i1 | 3.000 ± 1.581 | **13.000 ± 1.581** + |"
    assert "Higher is better" in table.caption


def test_infeasible_runs_and_missing_cells_have_no_mean():
    table = means(frame(a=[HIGH, HIGH], b=[[1, None, None, None, None]]), baseline="a")
    assert body(table)[:2] == ["| i1 | **13.0 ± 1.6** | 1/5 feasible = |", "| i2 | **13.0 ± 1.6** | no runs |"]
    first = next(csv.DictReader(io.StringIO(table.csv())))
    assert [first["b mean"], first["b runs"], first["b feasible runs"]] == ["", "5", "1"]


def test_a_published_mean_has_its_own_sd_and_ties_within_its_rounding():
    table = means(frame(a=[[3.01, 3.03], [4, 4]], paper=[(3.0, 0.5), (3.0, np.nan)]), baseline="a", decimals=2)
    assert body(table)[:2] == ["| i1 | **3.02 ± 0.01** | **3.00 ± 0.50** = |", "| i2 | 4.00 ± 0.00 | **3.00** + |"]
    assert "Published means: paper." in table.caption


@pytest.mark.parametrize(
    ("objectives", "printed"),
    [
        ([7542, 7600], ["7542", "7600"]),
        ([1000.00001, 1000.00002], ["1000.00001", "1000.00002"]),
        ([0.1 + 0.2, 0.3], ["0.300", "0.300"]),
        ([1e-14, 12345], ["1.00e-14", "1.23e+04"]),
        ([-2.5, 10], ["-2.5", "10.0"]),
    ],
)
def test_default_decimals_tell_the_best_mean_from_the_others(objectives, printed):
    table = means(frame(a=[objectives[:1]], b=[objectives[1:]]))
    assert [cell.text for cell in table.cells[0][1:]] == printed


def test_a_column_has_one_notation_which_an_error_of_rounding_does_not_decide():
    table = Table("t", ["score"], [[-3e-17], [0.25], [-0.12345], [None]])
    assert [cell.text for (cell,) in table.cells] == ["0.0000", "0.2500", "-0.1235", "-"]


@pytest.mark.parametrize("objectives", [[0, 5e-324, 1e-310], [0, 1, 1.7e308]])
def test_objectives_at_the_limits_of_floating_point_are_drawn(objectives):
    runs = prepare(frame(a=[objectives]), False, {})
    svg, _ = svg_and_pdf(lambda figure: boxes(runs, figure))
    assert b"<!-- difference -->" in svg


def test_bad_choices_are_refused():
    with pytest.raises(InputError, match=r"baseline: there is no algorithm 'mmaz'. Did you mean 'mmas'\?"):
        means(frame(mmas=[LOW]), baseline="mmaz")
    with pytest.raises(InputError, match="decimals: should be a whole number from 0 to 15, not -1"):
        ReportOptions(decimals=-1)


def test_rounding_hides_neither_significance_nor_an_infeasible_run():
    assert [p_value(p) for p in (1e-9, 0.0312, 0.0499, 0.0501, 1)] == ["<0.001", "0.031", "<0.050", "0.050", "1.000"]
    assert [percentage(share) for share in (0.5, 0.99999, 1)] == ["50.0", "99.9", "100.0"]


def test_csv_headers_start_as_in_the_first_release_while_people_get_units():
    comparison = analyse(frame(a=[LOW], b=[HIGH]), False, {})[0]
    options = ReportOptions(unit="km")
    algorithms = comparison_tables.algorithms_table(comparison, options)
    instances = comparison_tables.instances_table(comparison, options)
    pairs = comparison_tables.pairs_table(comparison)
    assert algorithms.csv().startswith(
        "algorithm,mean rank,feasible rate,mean gap,gap low,gap high,seconds,evaluations"
    )
    assert instances.csv().startswith("instance,algorithm,runs,feasible rate,best,median,iqr,gap,seconds,evaluations\n")
    assert pairs.csv().startswith("a,b,winner,p,p adjusted,A12,A12 low,A12 high\n")
    assert instances.header[4:] == ["best, km", "median, km", "IQR, km", "median gap, %"]


def test_gaps_to_a_best_of_zero_are_called_differences():
    comparison = analyse(frame(a=[[0, 1e-14]], b=[[1e3, 1e4]]), False, {})[0]
    table = comparison_tables.algorithms_table(comparison, ReportOptions())
    assert table.header[3] == "mean difference"
    assert [row[3].text for row in table.cells] == ["5.00e-15", "5.50e+03"]


def test_the_diagram_joins_what_the_classical_test_cannot_separate():
    # Most runs of a win on every instance, but its one bad run turns half of the means.
    _, _, tests = analyse(frame(a=[[1, 1, 1, 1, 4], [1, 1, 1, 1, 8]] * 4, b=[[2] * 5] * 8), False, {})
    assert tests.pairs[0].winner == "a"
    assert _indistinguishable(list(tests.mean_ranks), tests) == [(0, 1)]


def test_a_pdf_figure_embeds_truetype_and_is_the_same_each_time():
    runs = prepare(frame(a=[[0, 1e-14]], b=[[1e3, 1e4]]), False, {})
    first, second = (svg_and_pdf(lambda figure: boxes(runs, figure)) for _ in range(2))
    assert first == second
    svg, pdf = first
    assert b"<!-- difference -->" in svg
    assert b"<!-- 1e-14 -->" in svg
    assert b"/FontFile2" in pdf
    assert b"/Type3" not in pdf
    assert b"CreationDate" not in pdf


@pytest.mark.parametrize(
    ("text", "latex"),
    [("Fräse", r"Fr\"{a}se"), ("a ≤ b", r"a $\leq$ b"), ("--x", "-{}-x"), ("a\x07\nb", "a{[U+0007]} b")],
)
def test_text_for_latex(text, latex):
    assert escaped(text) == latex


def test_every_column_of_a_wide_table_is_in_one_block_beside_the_key():
    names = [f"column{number}" for number in range(30)]
    latex = latex_pages.paged_table(Table("t", ["key", *names], [["row", *range(30)]]))
    heads = re.findall(r"\\toprule\nkey & (.*) \\\\\n\\midrule\n\\endfirsthead", latex)
    assert len(heads) > 1
    assert " & ".join(heads).split(" & ") == names


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_the_document_compiles_and_fits_the_page_whatever_the_names():
    names = [
        "Fräse ±≤ę",
        "蚁群 🐜",
        "\"q\" !` '' --",
        "W" * 60,
        "mmas alpha=1.5,rho=0.02,ants=25",
        r"\end{x}&_%#~^",
        "[a]*",
    ]
    names += [f"variant {number}" for number in range(6)]
    rng = np.random.default_rng(0)
    results = frame(**{name: (10 ** rng.uniform(-14, 4, (30, 2))).tolist() for name in names})
    results["instance"] = results.instance.replace({"i1": "[long]/" * 12, "i2": "*"})
    comparison, runs, tests = analyse(results, False, {})
    options = ReportOptions(unit="m²")
    table = means_table(runs, tests.mean_ranks, names[3], options)

    report = Report(" ".join(names), comparison.verdict, comparison.cautions)
    report.section("All")
    report.table(table)
    report.table(comparison_tables.algorithms_table(comparison, options))
    report.table(comparison_tables.pairs_table(comparison))
    report.figure("boxes", names[1], lambda figure: figure.subplots())
    for name, content in report.files().items():
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())

    log = pdflatex("paper.tex")
    assert "figures/boxes.pdf" in log
    assert "tables/means-paged.tex" in log
    assert not re.findall("Overfull.*|Float too large.*|Missing character.*", log)

    bare = r"\documentclass{article}\begin{document}\begin{table}\input{tables/means.tex}\end{table}\end{document}"
    Path("bare.tex").write_text(bare)
    assert "Output written" in pdflatex("bare.tex")


def pdflatex(name):
    done = subprocess.run(
        ["pdflatex", "-interaction=batchmode", "-halt-on-error", name], capture_output=True, timeout=120
    )
    log = Path(name).with_suffix(".log").read_text(errors="replace")
    assert done.returncode == 0, log[-2000:]
    return log
