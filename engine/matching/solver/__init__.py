"""Divide people into the best teams, given what each is worth to each other."""

from engine.matching.solver.conflicts import Infeasible
from engine.matching.solver.sizes import team_sizes
from engine.matching.solver.solve import Partition, partition

__all__ = ["Infeasible", "Partition", "partition", "team_sizes"]
