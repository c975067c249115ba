"""A made-up team whose results depend on how it is told to work."""

import re

from bot.app.transaction import Tx
from bot.coaching.queries import open_season
from bot.demo.stage import Stage
from bot.game.play import current_game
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


class SimulatedTeam:
    def __init__(self, stage: Stage, channel: Channel, members: list[Person]) -> None:
        self._stage = stage
        self._channel = channel
        self._members = members

    def take_turn(self) -> bool:
        """Answer the open clue, or else post this round's score. False if there is neither."""
        runtime = self._stage.runtime
        installation = runtime.installations.find(self._members[0].workspace.id)
        assert installation
        if text := runtime.transact(installation, self._what_to_say):
            self._stage.rng.choice(self._members).say(self._channel, text)
            self._stage.settle()
        return bool(text)

    def answer_pulse(self) -> None:
        """Vote on the newest question, if it is still open."""
        asked = [post for post in self._channel.posts if re.match(r"\*?How did this round go", post.text)]
        if asked and asked[-1].buttons:
            for member in self._members:
                member.press(self._stage.rng.choice(["3", "4"]), within=asked[-1])

    def _what_to_say(self, tx: Tx) -> str | None:
        rng, season = self._stage.rng, open_season(tx, self._channel.id)
        if not season or season.state != "running":
            return None
        if game := current_game(tx, self._channel.id):
            answers = game.clues[len(game.turns)][1]
            guesses = [word if rng.random() < _SKILL else rng.choice(game.words) for word in answers]
            return f"!submit {', '.join(dict.fromkeys(guesses))}"
        effect = sum(_EFFECTS.get(choice, 0) for choice in season.current.structure.items())
        return f"score: {round(_LEVEL + effect + rng.gauss(0, _NOISE))}"
