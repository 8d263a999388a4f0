"""The forms that solutions take. Each brings its own random solutions, moves, crossover, check and graph."""
