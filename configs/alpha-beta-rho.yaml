# metaheur tune: the paper's α, β and ρ, trained and tested on synthetic plants.
name: alpha-beta-rho
problem: tagv
instances: [../experiments/plants/train/*.json]
test_instances: [../experiments/plants/test/*.json]
algorithm: paper-aco
space:
  constructor.alpha: {low: 0, high: 5}
  constructor.beta: {low: 0, high: 5}
  update.rho: {low: 0.3, high: 0.999}
runs: 300
budget: {iterations: 30}
