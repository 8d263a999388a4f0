"""The checks behind `metaheur check`: whether a plugin keeps to the contract of its role."""
