# What `make demo` runs.
name: demo
problem: tagv
instances: [../experiments/plants/*.yaml]
algorithms: [paper-aco]
seeds: 3
budget: {iterations: 200}
