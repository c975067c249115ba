"""Policy `adaptive`: spend the change budget where the joint model expects it to be worth most."""

import numpy as np

from engine.coach.situation import Plan, Situation


def adaptive(situation: Situation, rng: np.random.Generator) -> Plan:
    belief = situation.belief
    left = max(0.0, 1 - situation.number / situation.rounds)
    worth = belief.mean + left * np.sqrt(np.diag(belief.covariance)) + 1e-3 * rng.random(situation.arms.count)
    worth[~situation.allowed] = -np.inf
    best = [span.start + int(worth[span].argmax()) for span in situation.arms.spans]
    held = [best[d] if arm is None else arm for d, arm in enumerate(situation.current)]
    chances = np.zeros(situation.arms.count)
    chances[held] = 1.0
    drawn, budget, caps, point = list(held), situation.budget, situation.openness, rng.random()
    for d in np.argsort(worth[held] - worth[best]):
        if best[d] != held[d]:
            chance = min(caps[d], budget)
            budget -= chance
            chances[best[d]], chances[held[d]] = chance, 1 - chance
            if point < chance:
                drawn[d] = best[d]
            point = (point - chance) % 1
    return Plan(chances, drawn)
