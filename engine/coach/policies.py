"""The policies by name. A function listed here works in the bot and in the simulations."""

from collections.abc import Callable

import numpy as np

from engine.coach.adaptive import adaptive
from engine.coach.situation import Plan, Situation
from engine.coach.thompson import bandit, dreamteam

Policy = Callable[[Situation, np.random.Generator], Plan]

POLICIES: dict[str, Policy] = {"adaptive": adaptive, "dreamteam": dreamteam, "bandit": bandit}
