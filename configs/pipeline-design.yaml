# metaheur tune: let the study choose the parts of an ant pipeline, each with its own parameters.
name: pipeline-design
problem: tagv
instances: [../experiments/plants/train/*.json]
test_instances: [../experiments/plants/test/*.json]
algorithm: paper-aco
space:
  initializer: [kmeans, greedy, random]
  constructor:
    ants: {alpha: {low: 0, high: 5}, beta: {low: 0, high: 5}}
    zones: {ants: {low: 1, high: 10}}
  repair: [neo, guided, none]
  improve:
    none:
    local-search: {patience: {low: 2, high: 100, log: true}}
  update:
    ant-cycle: {rho: {low: 0.3, high: 0.999}}
    max-min: {rho: {low: 0.5, high: 0.99}}
    rank-based:
runs: 300
budget: {seconds: 0.05}
