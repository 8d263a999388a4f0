# metaheur run: the paper's pipeline against two variants, on synthetic plants.
name: demo
problem: tagv
instances: [../experiments/plants/train/*.json, ../experiments/plants/test/*.json]
algorithms:
  paper-aco: paper-aco
  without pheromone: {preset: paper-aco, constructor: {alpha: 0}, update: null}
  default: default
seeds: 3
budget: {seconds: 0.1}
