"""A made-up team whose results depend on how it is told to work."""

import re
from collections.abc import Mapping
from random import Random

from bot.demo.bot_state import OpenClue, open_clues, open_rounds
from bot.demo.stage import Stage
from bot.simulator import Channel, Person

_LEVEL = 12.0
_NOISE = 0.7
_EFFECTS = {
    ("hierarchy", "centralized"): -2.0,
    ("hierarchy", "decentralized"): 2.0,
    ("engagement", "professional"): -1.0,
    ("feedback", "encouraging"): 4.0,
    ("feedback", "critical"): -2.0,
}
TRUTH = "In truth, this simulated team does best with encouraging feedback and a majority vote."
_SKILL = 0.75


def true_effect(structure: Mapping[str, str]) -> float:
    return sum(_EFFECTS.get(choice, 0) for choice in structure.items())


def score_line(structure: Mapping[str, str], rng: Random) -> str:
    return f"score: {round(_LEVEL + true_effect(structure) + rng.gauss(0, _NOISE))}"


def answer_line(clue: OpenClue, rng: Random) -> str:
    guesses = [word if rng.random() < _SKILL else rng.choice(clue.words) for word in clue.answers]
    return f"!submit {', '.join(dict.fromkeys(guesses))}"


class SimulatedTeam:
    def __init__(self, stage: Stage, channel: Channel, members: list[Person]) -> None:
        self._stage = stage
        self._channel = channel
        self._members = members

    def take_turn(self) -> bool:
        """Answer the open clue, or else post this round's score. False if there is neither."""
        if text := self._what_to_say():
            self._stage.rng.choice(self._members).say(self._channel, text)
            self._stage.settle()
        return bool(text)

    def answer_pulse(self) -> None:
        """Vote on the newest question, if it is still open."""
        asked = [post for post in self._channel.posts if re.match(r"\*?How did this round go", post.text)]
        if asked and asked[-1].buttons:
            for member in self._members:
                member.press(self._stage.rng.choice(["3", "4"]), within=asked[-1])

    def _what_to_say(self) -> str | None:
        if clue := open_clues(self._stage).get(self._channel.id):
            return answer_line(clue, self._stage.rng)
        round_ = open_rounds(self._stage).get(self._channel.id)
        return score_line(round_.structure, self._stage.rng) if round_ else None
