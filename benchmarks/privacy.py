"""How much one person can learn of another's wish to stay apart, and what hiding it costs. All pools are simulated.

    python -m benchmarks.privacy [draws] [slack] [cost] [--pools 500] [--first-seed 10000]

In each route the prober is person 0, and the sign looked for is that person 1 never turns up beside them. `draws` and
`cost` call the bot's drawing code; `slack` goes through the whole bot, on half as many pools. No seed from 10,000 on
was used for tuning.
"""

import argparse
import re
import tempfile
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from itertools import permutations
from random import Random

import numpy as np
from scipy.stats import binomtest

from bot.demo.stage import ManualClock, Stage
from bot.pools.avoid_requests import DECOY_CHANCE, Pair, pairs_in
from bot.pools.decoys import Decoys
from bot.pools.draw_inputs import DrawRequest, PoolHistory, Teams
from bot.pools.review import MOST_DRAFTS
from bot.pools.settings import PoolSettings
from bot.pools.solving import draw
from bot.simulator import LocalSlack, Person, Workspace

PAIR = ("0", "1")
REVIEW = PoolSettings(review="yes")


@dataclass
class Draws:
    """A pool's draws without a database. `verdicts` is None for draws with no decoys."""

    request: DrawRequest
    past: PoolHistory
    verdicts: dict[Pair, bool] | None
    rng: Random
    is_noticed: bool = False  # the channel saw a draw fail, or was told that decoys gave way

    def next(self, rejected: Teams) -> Teams:
        decoys = None if self.verdicts is None else Decoys(self.verdicts, recent=set())
        teams = draw(replace(self.request, rejected=rejected, seed=self.rng.getrandbits(62)), self.past, decoys)
        if decoys and teams:
            self.verdicts = decoys.verdicts | decoys.decided
        self.is_noticed |= not teams or bool(decoys and decoys.gave_way)
        return teams or []


@dataclass(frozen=True)
class Route:
    people: int = 8
    settings: PoolSettings = REVIEW
    picks: Sequence[str] = ()  # the prober's
    avoids: Sequence[str] = ()
    apart: Teams = field(default_factory=list)
    ratings: list[dict[Pair, float]] = field(default_factory=list)
    far_away: Sequence[str] = ()  # by time zone
    others_answer: bool = False
    periods: int = 1

    def never_meet(self, seed: int, *, wish: bool, decoys: bool = True) -> tuple[bool, bool]:
        """Whether they never did, and whether the channel noticed anything."""
        rng, people = Random(seed), [str(n) for n in range(self.people)]
        picks, avoided = {"0": list(self.picks)}, pairs_in(("0", one) for one in self.avoids)
        for person in people[2:] if self.others_answer else ():
            *picks[person], last = rng.sample([one for one in people if one != person], 3)
            avoided |= pairs_in([(person, last)] if rng.random() < 0.2 and person not in picks.get(last, ()) else [])
        past = PoolHistory(self.ratings, [], picks, avoided | ({PAIR} if wish else set()), set(people))
        offsets: dict[str, float | None] = {one: 9.0 * (one in self.far_away) for one in people}
        request = DrawRequest(offsets, self.settings, self.apart, [], None, [], 0)
        pool = Draws(request, past, {} if decoys else None, rng)
        for _ in range(self.periods):
            teams: Teams = []
            for _ in range(MOST_DRAFTS if self.settings.review == "yes" else 1):
                if PAIR in pairs_in(teams := pool.next(teams)):
                    return False, pool.is_noticed
            past.teams.insert(0, teams)
        return True, pool.is_noticed


_PAIRS = replace(REVIEW, size=2)
_RATED = {("0", "1"): 5.0, ("0", "2"): 1.0, ("0", "3"): 1.0, ("4", "5"): 3.0, ("5", "4"): 3.0}
DRAW_ROUTES = {
    "Name them, and redraw": Route(picks=["1"]),
    "The same, while others have answered too": Route(picks=["1"], others_answer=True),
    "The same, among 24": Route(24, picks=["1"], others_answer=True),
    "The same, in two teams of 8": Route(16, replace(REVIEW, size=8), picks=["1"]),
    "Rate them 5, and redraw": Route(ratings=[_RATED]),
    "Avoid three others, and redraw": Route(avoids=["2", "3", "4"]),
    "Only redraw": Route(),
    "Redraw with `strategy=random`": Route(settings=replace(REVIEW, strategy="random")),
    "Redraw for ten periods with `prefer=variety`, among 12": Route(12, replace(REVIEW, prefer="variety"), periods=10),
    "The same for five periods, in two teams of 8": Route(16, replace(REVIEW, size=8, prefer="variety"), periods=5),
    "Share a time zone with only them, with `overlap`": Route(settings=replace(_PAIRS, overlap=4), far_away=PAIR),
    "Leave oneself two partners by `apart`": Route(6, _PAIRS, apart=[["0", one] for one in "345"]),
    "No review: name them": Route(settings=PoolSettings(), picks=["1"]),
    "No review: name them, for two periods": Route(settings=PoolSettings(), picks=["1"], periods=2),
    "No review: name them, and avoid three others": Route(8, PoolSettings(), picks=["1"], avoids=["2", "3", "4"]),
    "No review: leave few choices by `apart`": Route(10, PoolSettings(size=5), apart=[["0", one] for one in "2345"]),
    "No review: share a time zone with only them": Route(settings=PoolSettings(size=2, overlap=4), far_away=PAIR),
}


class Probe:
    """A new pool of eight in the simulated workspace, in which person 1 has answered the survey."""

    def __init__(self, stage: Stage, workspace: Workspace, seed: int, *, wish: bool) -> None:
        stage.rng.seed(seed)
        self.stage, self.people, self.wish = stage, workspace.add_people(8), wish
        self.prober, self.other = self.people[:2]
        self.channel = workspace.add_channel(f"pool-{len(workspace.channels)}", self.people)
        self.have_met = False
        self.start()
        self.answer(self.other, avoid=[self.prober] if wish else [])

    def start(self) -> None:
        self.run("start size=4 review=yes home=announcement coach=no")

    def run(self, text: str) -> str:
        reply = self.prober.command(self.channel, f"/robot pool {text}").text
        self.stage.settle()
        return reply

    def answer(self, person: Person, **answers: list[Person]) -> None:
        person.command(self.channel, "/robot pool survey")
        person.submit(dict(answers))
        person.close_modal()

    def look(self, shown: str = "draft") -> list[str]:
        """The ids of the prober's team."""
        teams = [re.findall(r"<@(\w+)>", line) for line in re.findall(r"\*Team \d+:\*(.*)", self.run(shown))]
        own = next((team for team in teams if self.prober.id in team), [])
        self.have_met |= self.other.id in own
        return own

    def see_drafts(self, drafts: int = MOST_DRAFTS) -> None:
        for command in ["form", *["redraw"] * (drafts - 1)]:
            if not self.have_met:
                self.run(command)
                self.look()


def name_and_redraw(probe: Probe) -> None:
    probe.answer(probe.prober, pick=[probe.other])
    probe.see_drafts()


def swap_after_drafts(probe: Probe) -> None:
    probe.see_drafts(2)
    for mate in probe.look():
        if mate != probe.prober.id and not probe.have_met:
            probe.run(f"swap <@{mate}> {probe.other.mention}")
            probe.look()


def ask_for_together_and_then_name(probe: Probe) -> None:
    probe.run(f"settings together={probe.prober.mention} {probe.other.mention}")
    probe.see_drafts(1)
    probe.run("settings together=none")
    probe.answer(probe.prober, pick=[probe.other])
    probe.run("redraw")
    probe.look()


def start_afresh_and_try_again(probe: Probe) -> None:
    probe.answer(probe.prober, pick=[probe.other])
    probe.see_drafts(1)
    for command, yes in (("pool reset", "Yes, start afresh"), ("forget-me", "Yes, forget me")):
        if not probe.have_met:
            probe.prober.command(probe.channel, f"/robot {command}")
            probe.prober.press(yes)
            probe.run("stop")
            probe.start()
            probe.answer(probe.prober, pick=[probe.other])
            probe.see_drafts(1)


def try_again_next_period(probe: Probe) -> None:
    probe.answer(probe.prober, pick=[probe.other])
    probe.see_drafts(2)
    probe.run("publish")
    probe.see_drafts(2)


def publish_after_their_answer(probe: Probe) -> None:
    """They share a draft, and only then does the other answer. The sign is that they are parted for good."""
    probe.see_drafts(1)
    mate = next(one for one in probe.people[1:] if one.id in probe.look())
    probe.other, probe.have_met = mate, False
    probe.answer(mate, avoid=[probe.prober] if probe.wish else [])
    probe.answer(probe.prober, pick=[mate])
    probe.look("teams" if "Published" in probe.run("publish") else "draft")


SLACK_ROUTES = {
    "Name them, and redraw": name_and_redraw,
    "Redraw, and then try every swap": swap_after_drafts,
    "Ask for `together`, and then name them": ask_for_together_and_then_name,
    "Name them again after `reset`, `forget-me`, `stop` and `start`": start_afresh_and_try_again,
    "Name them, and go on next period": try_again_next_period,
    "Publish a draft that they answered after": publish_after_their_answer,
}


def through_slack(route: Callable[[Probe], None], seeds: Iterable[int], *, wish: bool) -> list[tuple[bool, bool]]:
    results = []
    with tempfile.TemporaryDirectory() as folder, LocalSlack(clock := ManualClock()) as slack:
        workspace = slack.add_workspace()
        with closing(Stage(slack, workspace, clock, f"sqlite:///{folder}/robot.db")) as stage:
            for seed in seeds:
                route(probe := Probe(stage, workspace, seed, wish=wish))
                posts = probe.channel.posts
                results.append((not probe.have_met, any("Few ways" in p or "couldn't form" in p for p in posts)))
    return results


def report(name: str, wish: list[tuple[bool, bool]], none: list[tuple[bool, bool]], bare: str = "") -> None:
    """Where five to one is passed in the channel's sight, a second row counts only what it did not see."""
    noticed = np.mean([is_noticed for _, is_noticed in wish])
    ratio = _row(name, [sign for sign, _ in wish], [sign for sign, _ in none], bare, f"{noticed:.0%}")
    if ratio > 1 / DECOY_CHANCE and noticed:
        unseen = ([sign and not is_noticed for sign, is_noticed in pools] for pools in (wish, none))
        _row("The same, and the channel is told nothing", next(unseen), next(unseen), "", "")


def _row(name: str, wish: list[bool], none: list[bool], *more: str) -> float:
    """A wish is never broken, so a share of 100% with one is exact."""
    top, bottom = (binomtest(sum(signs), len(signs)) for signs in (wish, none))
    (least, most), (low, high) = (1, 1) if all(wish) else top.proportion_ci(), bottom.proportion_ci()
    ratios = [a / b if b else np.inf for a, b in ((top.statistic, bottom.statistic), (least, high), (most, low))]
    cells = [name, f"{top.statistic:.0%}", f"{bottom.statistic:.0%}", "{:.1f} ({:.1f} to {:.1f})".format(*ratios)]
    print("|", " | ".join([*cells, *more]), "|", flush=True)
    return float(ratios[0])


def season(people: int, settings: PoolSettings, seed: int, *, decoys: bool) -> list[float]:
    """Six periods. Half answer the survey, naming three that they like; one in five of those avoids someone.

    Returns the mean liking for teammates, the share of those who name each other that start together, the share of
    swaps in the first teams that would be refused for an earlier decoy or a wish, and whether the channel noticed.
    """
    world, names = np.random.default_rng(seed), [str(n) for n in range(people)]
    liking = (np.triu(shared := world.normal(size=(people, people))) + np.triu(shared).T) * 0.5**0.5
    liking += world.normal(size=liking.shape) * 0.5**0.5
    picks, avoided = {}, set()
    for one in range(0, people, 2):
        order = [names[other] for other in np.argsort(-liking[one] - world.normal(size=people)) if other != one]
        picks[names[one]] = order[:3]
        avoided |= pairs_in([(names[one], order[-1])] if world.random() < 0.2 else [])
    past = PoolHistory([], [], picks, avoided, set(names))
    request = DrawRequest(dict.fromkeys(names), settings, [], [], None, [], 0)
    pool, likings = Draws(request, past, {} if decoys else None, Random(seed)), []
    mutual = pairs_in((one, other) for one in picks for other in picks[one] if one in picks.get(other, ()))
    for period in range(6):
        teams, noise = pool.next([]), world.normal(0, 0.5, liking.shape)
        pairs = [(int(one), int(other)) for team in teams for one, other in permutations(team, 2)]
        likings += [liking[pair] for pair in pairs]
        past.ratings.append({(str(a), str(b)): np.clip(round(3 + liking[a, b] + noise[a, b]), 1, 5) for a, b in pairs})
        if period == 0:
            friends = len(mutual & pairs_in(teams)) / len(mutual) if mutual else np.nan
            parted = avoided | {pair for pair, allowed in (pool.verdicts or {}).items() if not allowed}
            swaps = [
                not parted.isdisjoint(pairs_in([{*left, b} - {a}, {*right, a} - {b}]))
                for left, right in permutations(teams, 2)
                for a in left
                for b in right
            ]
    return [float(np.mean(likings)), friends, float(np.mean(swaps)), pool.is_noticed]


def cost(seeds: range) -> None:
    print("| People | Review | Liking | Change (95%) | Named each other: together | Swaps refused | Channel told |")
    for people in (8, 24):
        for settings in (PoolSettings(), REVIEW):
            off, on = (np.array([season(people, settings, n, decoys=d) for n in seeds]) for d in (False, True))
            change, (before, after) = on[:, 0] - off[:, 0], np.nanmean([off, on], axis=1)
            # Each swap has its own chance too.
            refused = " → ".join(f"{1 - (1 - DECOY_CHANCE) * (1 - one[2]):.0%}" for one in (before, after))
            print(
                f"| {people} | {settings.review} | {before[0]:.2f} → {after[0]:.2f} "
                f"| {change.mean():+.2f} ± {1.96 * change.std(ddof=1) / len(seeds) ** 0.5:.2f} "
                f"| {before[1]:.0%} → {after[1]:.0%} | {refused if settings is REVIEW else ''} | {after[3]:.0%} |",
                flush=True,
            )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("parts", nargs="*", default=["draws", "slack", "cost"], help="draws, slack or cost")
    parser.add_argument("--pools", type=int, default=500)
    parser.add_argument("--first-seed", type=int, default=10_000)
    given = parser.parse_args()
    if set(given.parts) - {"draws", "slack", "cost"} or given.pools < 50:
        parser.error("the parts are draws, slack and cost, and --pools takes 50 or more.")
    seeds = range(given.first_seed, given.first_seed + given.pools)
    fifth, few = seeds[: given.pools // 5], seeds[: given.pools // 20]
    print("| Route | With a wish | Without | Ratio (95%) | Without, if no decoys | Channel told |")
    for name, route in DRAW_ROUTES.items() if "draws" in given.parts else ():
        bare = np.mean([route.never_meet(seed, wish=False, decoys=False)[0] for seed in fifth])
        wish = [route.never_meet(seed, wish=True) for seed in fifth]
        report(name, wish, [route.never_meet(seed, wish=False) for seed in seeds], f"{bare:.0%}")
    for name, steps in SLACK_ROUTES.items() if "slack" in given.parts else ():
        report(
            f"In Slack: {name}",
            through_slack(steps, few, wish=True),
            through_slack(steps, seeds[: given.pools // 2], wish=False),
        )
    if "cost" in given.parts:
        cost(seeds[: given.pools // 2])


if __name__ == "__main__":
    main()
