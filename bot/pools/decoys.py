"""Draws teams so that a pair with a wish to stay apart looks like many a pair without one.

The solver is not told of a wish at first. Each pair that it wants is refused if there is a wish, and otherwise by
chance, and it tries again. Refusals are kept, so the wish and the decoy look the same in every later draft and request.
"""

from collections.abc import Callable, Iterator, Set
from dataclasses import dataclass, field
from itertools import chain
from random import Random

from bot.pools import avoid_requests
from bot.pools.avoid_requests import Pair, pairs_in
from bot.pools.draw_inputs import DrawRequest, PoolHistory, Teams

Solve = Callable[[frozenset[Pair]], Teams | None]  # the best teams that part these pairs

_TRIALS = 3
_LARGE_POOL = 200  # has one trial: solving is slow there, and chance alone parts nearly every pair
_MARGIN = 1.25  # on the chance of a decoy, since the last solve brings in pairs that have met none
_VITAL = 3  # batches of refusals: the earlier ones, those of picks, and the first trial's


@dataclass(repr=False)
class Decoys:
    """For one draw. Store `decided` before anyone sees the teams."""

    verdicts: dict[Pair, bool]  # so far, oldest first
    recent: Set[Pair]  # refused since teams were last published
    decided: dict[Pair, bool] = field(default_factory=dict)
    gave_way: bool = False  # there was no room for them all, so the teams may say more than is promised

    def draw(self, wanted: DrawRequest, past: PoolHistory, solve: Solve) -> Teams | None:
        """None only if the wishes themselves cannot be kept."""
        rng, people, is_draft = Random(wanted.seed), wanted.offsets.keys(), wanted.settings.review == "yes"
        picks = {(one, other) for one, named in past.picks.items() for other in named if {one, other} <= people}
        mutual = pairs_in(pick for pick in picks if pick[::-1] in picks)  # neither can have a wish
        picked, settled = pairs_in(picks), mutual | self.verdicts.keys()
        # Without review everyone sees each draw, so a decoy need not spoil the teams for more than a period.
        earlier = [pair for pair, allowed in self.verdicts.items() if not allowed and (is_draft or pair in self.recent)]
        earlier = [pair for pair in earlier if pair not in mutual and set(pair) <= people]
        earlier.sort(key=lambda pair: pair not in picked)  # a picked pair's absence says most, so it gives way last

        def refuse_some(pairs: set[Pair]) -> list[Pair]:
            unsettled, chance = sorted(pairs - settled), _MARGIN * avoid_requests.DECOY_CHANCE
            rng.shuffle(unsettled)  # since the last are the first to give way
            settled.update(unsettled)
            allowed = {pair: True for pair in unsettled if rng.random() >= chance and pair not in past.avoided}
            self.decided |= allowed
            return [pair for pair in unsettled if pair not in allowed]

        def conclude(teams: Teams, kept: list[Pair]) -> Teams:
            shown = pairs_in(teams) if is_draft else pairs_in(teams) & self.verdicts.keys()
            self.decided |= dict.fromkeys(kept[len(earlier) :], False)
            self.decided |= {pair: True for pair in sorted(shown) if not self.verdicts.get(pair)}
            self.gave_way = len(teams) > 1 and len(kept) < sum(map(len, batches[: _VITAL if watched else 1]))
            return teams

        batches = [earlier, refuse_some(picked)]
        # Without review, only a pick or a rule can steer the draw unseen.
        watched = people if is_draft else {person for group in wanted.apart for person in group}
        trials = _TRIALS if len(people) <= _LARGE_POOL else 1
        for _ in range(trials if watched else 0):
            if not (teams := solve(frozenset(chain(*batches)))):
                break
            if refused := refuse_some({pair for pair in pairs_in(teams) if any(one in watched for one in pair)}):
                batches.append(refused)
            elif pairs_in(teams).isdisjoint(past.avoided):
                return conclude(teams, list(chain(*batches)))
        for kept in _ever_fewer(batches):
            if teams := solve(frozenset(past.avoided.union(kept))):
                return conclude(teams, kept)
        return None


def _ever_fewer(batches: list[list[Pair]]) -> Iterator[list[Pair]]:
    """Decoys never make a draw fail. The newest give way first, as nobody can know of them yet."""
    for n in reversed(range(len(batches))):
        last = batches[n]
        while last:
            yield [*chain(*batches[:n]), *last]
            last = last[: len(last) // 2] if n < _VITAL else []
    yield []
