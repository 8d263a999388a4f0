# irace with its default settings. Arguments: a parameter file, the number of instances, a seed, and numbers of runs.
# It asks for each run on standard output, and reads its cost from standard input.
suppressMessages(library(irace))
arguments <- commandArgs(trailingOnly = TRUE)
answers <- file("stdin", open = "r")
parameters <- readParameters(arguments[1])

ask <- function(word, ...) {
  cat("\n", word, ..., "\n")
  flush(stdout())
}

run <- function(experiment, scenario) {
  ask("RUN", experiment$instance, experiment$seed, unlist(experiment$configuration[parameters$names]))
  list(cost = as.numeric(readLines(answers, n = 1)))
}

# irace refuses a budget that is too small for its usual number of iterations. Only then is it given fewer.
usual_iterations <- floor(2 + log2(parameters$nbVariable))
least_runs_per_iteration <- 10 * (usual_iterations + 1)

# irace plans its races from the budget, so each budget needs a search of its own.
for (budget in arguments[-(1:3)]) {
  scenario <- list(
    targetRunner = run,
    instances = as.character(seq_len(as.integer(arguments[2])) - 1),
    maxExperiments = as.integer(budget),
    seed = as.integer(arguments[3]),
    configurationsFile = paste0(arguments[1], ".start"),
    logFile = ""
  )
  affordable_iterations <- scenario$maxExperiments %/% least_runs_per_iteration
  if (affordable_iterations < usual_iterations) {
    scenario$nbIterations <- affordable_iterations
  }
  elites <- irace(scenario = scenario, parameters = parameters)
  ask("BEST", unlist(elites[1, parameters$names]))
}
