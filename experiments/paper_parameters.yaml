# The paper's parameter study: one factor at a time, around α = 1, β = 1, ρ = 0.5 and Q = 100.
# The plants are larger than the paper's, on which every setting finds the optimum.
name: paper-parameters
problem: tagv
instances: [plants/train/*.json, plants/test/*.json]
algorithms:
  paper: paper-aco
  Q: {preset: paper-aco, grid: {update.q: [1, 1000]}}
  α: {preset: paper-aco, grid: {constructor.alpha: [0, 0.5, 2, 5]}}
  β: {preset: paper-aco, grid: {constructor.beta: [0, 2, 5]}}
  ρ: {preset: paper-aco, grid: {update.rho: [0.3, 0.7, 0.9, 0.999]}}
seeds: 3
budget: {iterations: 200}
