# metaheur run: what each part of the paper's pipeline is worth, on synthetic plants.
name: ablation
problem: tagv
instances:
  - ../experiments/plants/train/*.json
  - ../experiments/plants/test/*.json
  - ../experiments/plants/placed/*.json
algorithms:
  paper-aco: paper-aco
  without KMeans: {preset: paper-aco, initializer: random}
  without NEO: {preset: paper-aco, repair: null}
  without pheromone: {preset: paper-aco, constructor: {alpha: 0}, update: null}
  with local search: {preset: paper-aco, improve: local-search}
  default: default
seeds: 5
budget: {seconds: 0.2}
