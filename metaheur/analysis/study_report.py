"""The report of a tuning study."""

from collections.abc import Callable, Mapping
from functools import partial

from metaheur.analysis import study_figures
from metaheur.analysis.report import Report
from metaheur.analysis.study_findings import StudyFindings
from metaheur.analysis.tables import Table


def study_report(
    findings: StudyFindings, config: str, versions: Mapping[str, str], add_runs: Callable[[Report], None] | None = None
) -> Report:
    """Build the report of a study. `config` is the text of its config, and `versions` are those of the packages.

    `add_runs` adds the sections that need the runs themselves.
    """
    report = Report(f"Study {findings.name}", findings.verdict())
    if findings.chosen is not None:
        _add_choice(report, findings, findings.chosen)
        _add_search(report, findings)
    if add_runs:
        add_runs(report)
    _add_trials(report, findings)
    report.how_to_repeat(config, versions)
    return report


def _add_choice(report: Report, findings: StudyFindings, chosen: int) -> None:
    start = findings.trials[0]["point"]
    best = findings.trials[chosen]["point"]
    rows = []
    for dimension in findings.dimensions:
        name = dimension.name
        if name in start or name in best:
            rows.append((name, start.get(name), best.get(name)))
    report.section("The choice", "best.yaml holds it, for --algorithm.")
    report.table(Table("choice", ("parameter", "start", "chosen"), rows))


def _add_search(report: Report, findings: StudyFindings) -> None:
    report.section(
        "Search",
        "A score is the mean relative distance from the start's objective on each instance: -0.02 is about 2% "
        "better. An infeasible run scores 2 to 3. The score of a trial that racing pruned, or that the budget "
        "left unfinished, is estimated from the runs that it had.",
    )
    figures = (
        ("history", "Every trial, and the best complete one so far.", study_figures.history),
        ("importance", "Which parameters set the best trials apart (PED-ANOVA).", study_figures.importance),
        ("slices", "The score against each parameter.", study_figures.slices),
        ("contours", "The trials' ranks, smoothed over pairs of parameters.", study_figures.contours),
    )
    for name, caption, draw in figures:
        report.figure(name, caption, partial(draw, findings))


def _add_trials(report: Report, findings: StudyFindings) -> None:
    names = [dimension.name for dimension in findings.dimensions]
    header = ("number", "state", "runs", "score", "validation", *names)
    rows = []
    for index, trial in enumerate(findings.trials):
        state = trial["state"]
        if index == findings.chosen:
            state += ", chosen"
        values = [trial["point"].get(name) for name in names]
        rows.append([trial["number"], state, trial["runs"], trial["score"], trial["validation"], *values])
    report.section("Trials", "The finalists have a second score, on fresh seeds, which made the choice.")
    report.table(Table("trials", header, rows))
