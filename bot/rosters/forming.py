"""Forms teams from what was read."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from bot.errors import Refusal
from bot.rosters.output import Teams
from bot.rosters.people import Person
from bot.rosters.ratings import Ratings
from bot.rosters.roster import Roster
from engine.matching import Matcher, team_sizes
from engine.matching.history import Floats

DEFAULT_SIZE = 4


@dataclass(frozen=True)
class Sizing:
    size: int | None = None
    teams: int | None = None
    min_size: int | None = None
    max_size: int | None = None
    sizes: str | None = None

    def bounds(self, count: int) -> tuple[int, int | list[int], int | list[int]]:
        """The number of teams, and the fewest and the most people in each."""
        if sum(option is not None for option in (self.size, self.teams, self.sizes)) > 1:
            raise Refusal("Give only one of --size, --teams and --sizes.")
        bounded = self.min_size is not None or self.max_size is not None
        if bounded and self.teams is None:
            raise Refusal("--min-size and --max-size need --teams, the number of teams.")
        if self.sizes is not None:
            sizes = _listed_sizes(self.sizes, count)
            return len(sizes), sizes, sizes
        if self.teams is None:
            sizes = team_sizes(count, self.size or DEFAULT_SIZE)
            return len(sizes), min(sizes), max(sizes)
        if self.teams > count:
            raise Refusal(f"{count} people cannot fill {self.teams} teams. Ask for fewer --teams.")
        if bounded:
            return self.teams, self.min_size or min(2, count // self.teams), self.max_size or count
        return self.teams, count // self.teams, math.ceil(count / self.teams)


@dataclass(frozen=True)
class Wishes:
    """The command's options, with people and columns still as they were typed."""

    sizing: Sizing
    objective: str
    apart: Sequence[str]
    together: Sequence[str]
    spread: Sequence[str]
    absent: Sequence[str]
    repeat_cost: float
    strategy: str
    beta: float
    periods_left: int
    time_limit: float | None
    seed: int


def form_teams(
    roster: Roster, ratings: Ratings | None, previous: Teams, wishes: Wishes, note: Callable[[str], None]
) -> Teams:
    directory, periods = roster.directory, ratings.periods if ratings else []
    absent = {person for text in wishes.absent for person in directory.group(text, "--absent")}
    present = [person for person in directory.people if person not in absent]
    if len(present) < 2:
        raise Refusal(f"It takes at least two people to form a team, and there {'is 1' if present else 'are none'}.")
    teams, fewest, most = wishes.sizing.bounds(len(present))
    spread = {name: {p.name: kind for p, kind in roster.attribute(name).items()} for name in wishes.spread}
    try:
        matcher = Matcher(
            _names(directory.people), wishes.strategy, len(periods) + 1 + wishes.periods_left, wishes.beta
        )
        for period in periods:
            matcher.observe({(rater.name, ratee.name): value for (rater, ratee), value in period.items()})
        formed = matcher.assign(
            np.random.default_rng(wishes.seed),
            teams,
            fewest,
            most,
            among=_names(present),
            objective=wishes.objective,
            apart=[_group(roster, text, "--apart") for text in wishes.apart],
            together=[_group(roster, text, "--together") for text in wishes.together],
            spread=spread,
            previous=[_names(team) for team in previous],
            repeat_cost=wishes.repeat_cost,
            bonus=_nominations(periods, present, note),
            time_limit=wishes.time_limit,
        )
    except ValueError as error:
        raise Refusal(str(error)) from error
    place = {person.name: index for index, person in enumerate(present)}
    if wishes.sizing.sizes is None:
        formed.sort(key=lambda team: place[team[0]])
    return [[present[place[name]] for name in team] for team in formed]


def _names(people: list[Person]) -> list[str]:
    return [person.name for person in people]


def _listed_sizes(text: str, count: int) -> list[int]:
    parts = text.replace(",", " ").split()
    if not parts or not all(part.isdecimal() and len(part) < 6 and int(part) > 0 for part in parts):
        raise Refusal("--sizes takes the size of each team, such as 4,4,5.")
    sizes = [int(part) for part in parts]
    if sum(sizes) != count:
        raise Refusal(f"--sizes adds up to {sum(sizes)}, but there are {count} people to place. Make them agree.")
    return sizes


def _group(roster: Roster, text: str, option: str) -> list[str]:
    people = roster.directory.group(text, option)
    if len(people) < 2:
        raise Refusal(f'{option} takes two or more people, such as {option} "Ann Lee; Bo Chen".')
    return _names(people)


def _nominations(
    periods: list[dict[tuple[Person, Person], float]], present: list[Person], note: Callable[[str], None]
) -> Floats | None:
    """Ratings only count against each other, so a file of nothing but 1s would otherwise say nothing."""
    values = {value for period in periods for value in period.values()}
    if len(values) != 1:
        return None
    liked = values.pop() > 0
    note(f"Every rating is the same, so each was taken as a wish to be {'together' if liked else 'apart'}.")
    place = {person: index for index, person in enumerate(present)}
    bonus = np.zeros((len(present), len(present)))
    for rater, ratee in (pair for period in periods for pair in period):
        if rater in place and ratee in place:
            bonus[place[rater], place[ratee]] = 1.0 if liked else -1.0
    return bonus
