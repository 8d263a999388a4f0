"""Outside solvers: a program or a Python function, run as an algorithm."""
