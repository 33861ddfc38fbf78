"""The search solver: ruin and recreate with annealing, and set partitioning over the routes of good plans."""

from mcv.solvers.search.phases import cores, solve_search

__all__ = ["cores", "solve_search"]
