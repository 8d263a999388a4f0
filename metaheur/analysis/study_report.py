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
from metaheur.config.goals import MISS_PENALTY, Goal, TimeToTarget

_MOST_UNFOLDED_ROWS = 60
_MISS = f"A run that misses the target counts as {MISS_PENALTY} to {2 * MISS_PENALTY} times the budget."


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
            _add_test(report, findings.by_instance, findings.gain, findings.goal)
        _add_search(report, findings)
    if add_runs:
        add_runs(report)
    _add_trials(report, findings)
    report.how_to_repeat(config, versions)
    return report


def _add_ablation(report: Report, findings: StudyFindings, gain: Gain) -> None:
    report.section(
        "Where the gain came from" if gain.mean > 0 else "What each change did",
        "The ablation goes from the start to the chosen configuration, with the change that gains most first. Each "
        "step's gain is measured after the steps above it, on the test's instances and seeds. The order of the steps "
        "was settled beforehand, on other seeds. Changes share a step if they are not valid alone, if they gain "
        "nothing together, or if the study is too small to tell them apart.",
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
    advice = "best.yaml holds it, for --algorithm."
    if findings.gain and findings.gain.is_loss:
        advice = "best.yaml holds it, but it did worse in the test. Keep the starting configuration."
    report.section("The choice", advice)
    report.table(Table("choice", ("parameter", "start", "chosen"), rows))


def _add_test(report: Report, instances: list[InstanceGain], gain: Gain, goal: Goal) -> None:
    report.section(
        "The test",
        "The start and the chosen configuration ran in pairs, with the same instance and seed. None of these runs had "
        "a say in the choice.",
    )
    caption = "The gain of each pair of runs. To the right of 0, the chosen configuration is the better."
    report.figure("test", caption, partial(gain_figures.by_instance, instances, gain))

    table = _test_table(instances, gain, goal)
    report.table(table, folded=len(table.rows) > _MOST_UNFOLDED_ROWS)


def _test_table(instances: list[InstanceGain], gain: Gain, goal: Goal) -> Table:
    counted = "feasible"
    caption = f"The test by instance. Start and chosen are {goal.noun}, averaged over the feasible runs."
    if gain.reached:
        counted = "reached"
        caption = (
            f"The test by instance, with the runs that reached the target. Start and chosen are {goal.noun}, "
            f"averaged over the runs that did not fail. {_MISS}"
        )
    header = ["instance", "pairs", "start", "chosen", "gain, %", "worst pair, %"]
    header += [f"start {counted}", f"chosen {counted}"]
    if any(gain.failed):
        header += ["start failed", "chosen failed"]

    rows = []
    for instance in instances:
        gains = instance.gains
        counts = [*(instance.reached or instance.feasible), *(instance.failed if any(gain.failed) else ())]
        rows.append((instance.name, len(gains), *instance.objectives, fmean(gains), min(gains), *counts))
    return Table("test", header, rows, caption)


def _meaning_of_scores(goal: Goal) -> str:
    if isinstance(goal, TimeToTarget):
        return (
            f"A run's score compares {goal.noun} with the start's on that instance, on a logarithmic scale from -1 "
            f"to 1: 0 is as many, -0.41 half as many and -0.7 a tenth. {_MISS} So does a run that the race cut short."
        )
    return (
        f"A run's score is its relative distance from the start in {goal.noun}, on that instance: -0.02 is about 2% "
        "better. An infeasible run scores 2 to 3."
    )


def _add_search(report: Report, findings: StudyFindings) -> None:
    if findings.has_short_trials:
        plotted = (
            "The figures show the mean of each trial's own runs, and not the model's estimate. Most trials ran only "
            "once or a few times, so their scores scatter with the luck of the seed, and with how much there is to "
            "gain on the instance."
        )
        history = "What each trial's own runs scored. The line is the median of the trials around it."
        slices = "What each trial's own runs scored, against each parameter."
    else:
        plotted = (
            "A trial's score is the mean of its runs. If it has not run on every instance and seed, it is estimated "
            "from its differences to the best trial."
        )
        history = "Every trial's score. The line is the best complete one so far."
        slices = "The trials' scores against each parameter."
    report.section("Search", f"{_meaning_of_scores(findings.goal)} {plotted}")
    figures = (
        ("history", history, study_figures.history),
        ("importance", "How much each parameter matters over the whole space, by a model.", study_figures.importance),
        (
            "slices",
            f"{slices} The other parameters vary too. Any triangle is a trial above the scale.",
            study_figures.slices,
        ),
        ("contours", "The trials' ranks, smoothed over pairs of parameters.", study_figures.contours),
    )
    for name, caption, draw in figures:
        report.figure(name, caption, partial(draw, findings))


def _add_trials(report: Report, findings: StudyFindings) -> None:
    names = [dimension.name for dimension in findings.dimensions]
    keys = ["runs", "score"]
    text = "No finalists ran on fresh seeds, so the trials' own runs made the choice."
    if any(trial["validation"] is not None for trial in findings.trials):
        keys.append("validation")
        text = "The finalists have a second score, on fresh seeds, which made the choice."
    if findings.has_short_trials:
        keys.insert(1, "mean")
        text = f"The mean is that of a trial's own runs, and the score is the model's estimate. {text}"
    header = ("number", "state", *keys, *names)
    rows = []
    for index, trial in enumerate(findings.trials):
        state = trial["state"]
        if index == findings.chosen:
            state += ", chosen"
        values = [trial["point"].get(name) for name in names]
        rows.append([trial["number"], state, *(trial[key] for key in keys), *values])
    report.section("Trials", text)
    is_long = len(rows) > _MOST_UNFOLDED_ROWS
    report.table(Table("trials", header, rows), folded=is_long, in_paper=not is_long)
