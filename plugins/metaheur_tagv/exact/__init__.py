"""Proofs of optimality, by enumeration or by CP-SAT."""
