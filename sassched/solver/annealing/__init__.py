"""Simulated annealing apart from any kind of move: budget, temperatures, cooling and population."""
