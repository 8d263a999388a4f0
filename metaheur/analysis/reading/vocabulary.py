"""The words that people head their columns with, as `key_of` spells them."""

import re

from metaheur.io.sheets import header_key, is_total


def _words(text: str) -> tuple[str, ...]:
    return tuple(word.replace("_", " ") for word in text.split())


MEAN = _words("mean avg average ave aver")
SD = _words("std sd stdev stddev std_dev st_dev standard_deviation")
INSTANCE = _words("instance file dataset problem benchmark")
OBJECTIVE = _words("objective cost value fitness score best result length")
HIGHER_IS_BETTER = _words(
    "hv hypervolume accuracy acc profit reward auc precision recall f1_score utility throughput revenue"
)
RELATIVE = _words("err error gap rpd arpd deviation regret")
"""Objectives that are measured from the optimum, so that a best known value is not on their scale."""
RARER_OBJECTIVE = (
    *_words("obj objective_value obj_value objval fbest f_best best_f best_y raw_y fx fval fun best_fitness best_cost"),
    *_words("best_objective best_value best_found best_score final_fitness final_cost total_cost tour_length"),
    *_words("indicator_value fitness_value function_value makespan distance loss energy igd gd rmse mse median"),
    *HIGHER_IS_BETTER,
    *RELATIVE,
)

ROLES = {
    "algorithm": (
        *_words("algorithm algo variant method solver configuration"),
        *_words("alg algorithms algorithm_name alg_name alg_id algid optimizer optimiser optimizer_name heuristic"),
        *_words("metaheuristic approach classifier classifier_name"),
    ),
    "instance": (
        *INSTANCE,
        *_words("instances instance_name instance_id inst problem_name problem_id dataset_name data_set filename"),
        *_words("file_name function func fid function_id func_id funcid function_name test_function"),
    ),
    "seed": _words("seed run repetition rep execution_id random_seed replicate replication trial"),
    "feasible": _words("feasible is_feasible feasibility feas valid is_valid"),
    "violation": _words("violation violations constraint_violation constraint_violations infeasibility"),
    "status": _words("status solver_status solution_status"),
    "seconds": _words("seconds time runtime run_time cpu_time wall_time elapsed elapsed_time duration cpu secs"),
    "evaluations": _words("evaluations evals nfe nfev fes fevals n_evals n_eval"),
    "maximize": _words("maximize maximise sense objective_sense"),
    "budget": ("budget",),
    "stopped": ("stopped",),
    "error": ("error",),
    "sd": SD,
    "reference": (
        *_words("reference optimum best_known bks bkv opt optimal fopt f_opt optimal_value known_optimum"),
        *_words("best_known_solution best_known_value best_known_cost"),
    ),
}
"""The headers that a column of each role may have. Of several that a table has, the one listed first counts."""

SHARED_BY_ALGORITHMS = _words("dim dims dimension dimensions instance_hash indicator indicator_name metric measure")
"""Factors in which even the rows of two algorithms on one instance must agree."""
SIZE = (
    *_words("n m d size dim dims dimension dimensions nodes vertices edges cities jobs machines items customers"),
    *_words("variables density capacity problem_size n_var v e"),
)
FACTOR = (
    *SHARED_BY_ALGORITHMS,
    *SIZE,
    *ROLES["algorithm"],
    *ROLES["instance"],
    *_words("budget checkpoint time_limit max_evals max_fes max_iterations suite scenario setting config iid"),
    *_words("alpha beta rho population population_size pop_size popsize mutation_rate crossover_rate noise"),
)
EFFORT = (*ROLES["seconds"], *ROLES["evaluations"], *_words("iterations iteration iter iters generations generation"))
"""What a run spent. The same headers are used for the checkpoints of a single run."""
BOOKKEEPING = (
    *ROLES["seed"],
    *_words("id no nr index idx run_id runid job_id uuid pid host hostname node worker user date timestamp"),
    *_words("start_time end_time started finished hit hits success solved converged status stopped stop_reason"),
    *_words("termination message note notes comment solution feasible error"),
)
OTHER_FIGURES = (
    *_words("lb ub lower_bound upper_bound bound runs rank worst min max p p_value winner diff difference"),
    *_words("improvement speedup speed_up"),
)

SECONDS_IN = {
    **dict.fromkeys(_words("ns nanoseconds"), 1e-9),
    **dict.fromkeys(_words("us μs microseconds"), 1e-6),
    **dict.fromkeys(_words("ms msec millis milliseconds"), 1e-3),
    **dict.fromkeys(_words("s sec secs seconds"), 1.0),
    **dict.fromkeys(_words("min mins minutes"), 60.0),
    **dict.fromkeys(_words("h hr hrs hours"), 3600.0),
}

_MLFLOW_PREFIX = re.compile(r"^(params|metrics|tags)\.")
_OF_ALL_ROWS = r"(mean|avg|average|overall|friedman|total|final|sum of|no of|number of)"
_SUMMARY = re.compile(
    rf"({_OF_ALL_ROWS} )*(ranks?|rankings?)"
    r"|median|best|worst|min|max|std|sd|stdev|wins?|ties?|loss(es)?|better|worse|overall|p values?"
    r"|w [td] l|w l t|wins? (ties?|draws?) loss(es)?|b [es] w"
)
_AVERAGE = re.compile(
    rf"((shifted )?(geometric|geom?|arithmetic|harmonic) ?)?({'|'.join(MEAN)})"
    r"|mittelwert|durchschnitt|moyenne|media|promedio|gemiddelde"
)
_SIGNS = re.compile(r"[-−+=≈~<>](\s*/\s*[-−+=≈~<>])+")


def key_of(header: str) -> str:
    """A header in lower-case words, without MLflow's prefix."""
    return header_key(_MLFLOW_PREFIX.sub("", header))


def words_of(header: str) -> list[str]:
    """A header's words, with those in brackets."""
    return key_of(re.sub(r"[][()]", " ", header)).split()


def is_time(header: str) -> bool:
    """Whether a header is that of a time, as "time_sec" and "Avg. runtime (ms)" are."""
    name = [word for word in key_of(header).split() if word not in MEAN]
    while len(name) > 1 and name[-1] in (*SECONDS_IN, "in"):
        name.pop()
    if name == ["t"]:  # alone, T could be an algorithm
        return words_of(header)[-1] in SECONDS_IN
    return " ".join(name) in (*ROLES["seconds"], "sec", "milliseconds", "minutes", "hours")


def seconds_per_unit(header: str) -> float:
    """The seconds in one unit of a column of times."""
    last_word = "".join(words_of(header)[-1:])
    return SECONDS_IN.get(last_word, 1.0)


def says_mean(header: str) -> bool:
    """Whether a header is that of a mean objective, as "Avg" and "mean cost" are, and "mean time" is not."""
    words = words_of(header)
    rest = " ".join(word for word in key_of(header).split() if word not in MEAN)
    return any(word in MEAN for word in words) and rest in ("", *SD, *OBJECTIVE, *RARER_OBJECTIVE)


def is_average(label: str) -> bool:
    """Whether a label is surely that of an average or a total of other rows."""
    return bool(_AVERAGE.fullmatch(header_key(label))) or is_total(label)


def is_summary_header(header: str) -> bool:
    """Whether a header is that of a column that sums up the others. "Mean shift" and "AS rank" are algorithms."""
    return is_average(header) or bool(_SUMMARY.fullmatch(header_key(header)))


def is_summary(label: str) -> bool:
    """Whether a label is of the kind that papers print under a table: averages, ranks, and counts of wins."""
    return is_summary_header(label) or bool(re.match(f"{_OF_ALL_ROWS} ", header_key(label)) or _SIGNS.fullmatch(label))


_KNOWN = {*FACTOR, *EFFORT, *BOOKKEEPING, *OTHER_FIGURES, *OBJECTIVE, *RARER_OBJECTIVE, *MEAN}.union(*ROLES.values())
_ALSO_ALGORITHMS = {"d", "e", "m", "n", "p", "v", "gd", "sd", "heuristic", "metaheuristic"}


def is_known(header: str) -> bool:
    """Whether a header says what its column holds, so that it is not the name of an algorithm or an instance."""
    key = key_of(header)
    return not key or key in _KNOWN or says_mean(header) or is_time(header)


def may_be_algorithm(header: str) -> bool:
    """Whether a known header is also a likely name of an algorithm, as D is after A, B and C."""
    return header.isalpha() and header[0].isupper() and key_of(header) in _ALSO_ALGORITHMS
