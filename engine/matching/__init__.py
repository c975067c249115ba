"""Who should work together: a learner of preferences, and a solver that forms teams from them."""

from engine.matching.beliefs import Beliefs
from engine.matching.matcher import Matcher
from engine.matching.solver import Infeasible, Partition, partition, team_sizes
from engine.matching.strategies import STRATEGIES

__all__ = ["STRATEGIES", "Beliefs", "Infeasible", "Matcher", "Partition", "partition", "team_sizes"]
