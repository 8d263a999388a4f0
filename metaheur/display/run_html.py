"""One run's result, as a notebook shows it."""

from typing import Any

from metaheur.display import markup


def run_html(result: Any) -> str:
    """Describe a `Result`: its objective, its effort and its solution."""
    verdict = "feasible" if result.feasible else "INFEASIBLE"
    title = f"{result.instance} ({result.problem}): objective {result.objective:,.10g}, {verdict}"
    evaluations = "uncounted" if result.evaluations is None else f"{result.evaluations:,}"
    effort = (
        f"{result.algorithm}, seed {result.seed}: {result.iterations:,} iterations, "
        f"{evaluations} evaluations, {result.seconds:.2f} s, stopped by: {result.stopped}"
    )

    facts = [(f"broken: {name}", amount) for name, amount in result.violations.items()]
    if result.curves:
        facts.append(("curves", ", ".join(result.curves)))
    if result.folder:
        facts.append(("saved in", result.folder))

    if result.summary:
        solution = markup.preformatted(result.summary)
    else:
        solution = markup.facts([*result.solution.items(), *result.metrics.items()])
    return markup.card(title, markup.paragraphs([effort]), solution, markup.facts(facts))
