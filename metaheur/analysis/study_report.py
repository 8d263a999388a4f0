"""The report of a tuning study."""

from collections.abc import Callable, Mapping
from functools import partial
from statistics import fmean

from metaheur.analysis import gain_figures, study_figures
from metaheur.analysis.ablation_table import ablation_table
from metaheur.analysis.gain import Gain, InstanceGain
from metaheur.analysis.report import Report
from metaheur.analysis.study_findings import StudyFindings
from metaheur.analysis.tables import Table

_MOST_UNFOLDED_ROWS = 60


def study_report(
    findings: StudyFindings, config: str, versions: Mapping[str, str], add_runs: Callable[[Report], None] | None = None
) -> Report:
    """Build the report of a study. `config` is the text of its config, and `versions` are those of the packages.

    `add_runs` adds the sections that need the runs themselves.
    """
    report = Report(f"Study {findings.name}", findings.verdict())
    if findings.gain and findings.ablation:
        _add_ablation(report, findings, findings.gain)
    if findings.chosen is not None:
        _add_choice(report, findings, findings.chosen)
        if findings.gain:
            _add_test(report, findings.by_instance, findings.gain)
        _add_search(report, findings)
    if add_runs:
        add_runs(report)
    _add_trials(report, findings)
    report.how_to_repeat(config, versions)
    return report


def _add_ablation(report: Report, findings: StudyFindings, gain: Gain) -> None:
    report.section(
        "Where the gain came from",
        "The ablation goes from the start to the chosen configuration, with the change that gains most first. Each "
        "step's gain is measured after the steps above it, on the test's instances and seeds. Other runs chose the "
        "order. Changes share a step if they are not valid alone, if they gain nothing together, or if the study is "
        "too small to tell them apart.",
    )
    caption = "The gain of each step, with its 95% interval. A grey step is shown neither to gain nor to lose."
    report.figure("ablation", caption, partial(gain_figures.ablation, findings.ablation, gain))
    report.table(ablation_table(findings.ablation))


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


def _add_test(report: Report, instances: list[InstanceGain], gain: Gain) -> None:
    report.section(
        "The test",
        "The start and the chosen configuration ran in pairs, with the same instance and seed. None of these runs had "
        "a say in the choice.",
    )
    caption = "The gain of each pair of runs. To the right of 0, the chosen configuration is the better."
    report.figure("test", caption, partial(gain_figures.by_instance, instances, gain))

    header = ("instance", "pairs", "start", "chosen", "gain, %", "worst pair, %", "start feasible", "chosen feasible")
    rows = []
    for instance in instances:
        gains = instance.gains
        rows.append((instance.name, len(gains), *instance.objectives, fmean(gains), min(gains), *instance.feasible))
    table = Table("test", header, rows, "The test by instance. Start and chosen are means of the feasible runs.")
    report.table(table, folded=len(rows) > _MOST_UNFOLDED_ROWS)


def _add_search(report: Report, findings: StudyFindings) -> None:
    report.section(
        "Search",
        "A score is the mean relative distance from the start's objective on each instance: -0.02 is about 2% "
        "better. An infeasible run scores 2 to 3. The score of a trial that has not run on every instance and "
        "seed is an estimate.",
    )
    figures = (
        ("history", "Every trial, and the best complete one so far.", study_figures.history),
        ("importance", "How much each parameter matters over the whole space.", study_figures.importance),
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
    is_long = len(rows) > _MOST_UNFOLDED_ROWS
    report.table(Table("trials", header, rows), folded=is_long, in_paper=not is_long)
