"""The sampler `gp`: a Gaussian process that learns the score of every point of a space from all runs so far."""
