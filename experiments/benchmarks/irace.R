# irace with its default settings. Arguments: a parameter file, the number of instances, the number of runs, a seed.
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

scenario <- list(
  targetRunner = run,
  instances = as.character(seq_len(as.integer(arguments[2]))),
  maxExperiments = as.integer(arguments[3]),
  seed = as.integer(arguments[4]),
  initConfigurations = read.table(paste0(arguments[1], ".start"), header = TRUE),
  logFile = ""
)
elites <- irace(scenario = scenario, parameters = parameters)
ask("BEST", unlist(elites[1, parameters$names]))
