"""Decides which teams can be compared, and compares them."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from statistics import fmean

import numpy as np

from bot.errors import Refusal
from bot.slack.text import count, listed
from bot.study.analysis.scales import Scale, choose_scale
from bot.study.analysis.statistics import ALPHA, Ancova, Pair, ancova, normalised_entropy, tukey
from bot.study.analysis.trials import Trial
from bot.study.settings import PAPER_CONDITIONS

LEAST_TEAMS = 3  # in a condition, for a test or an entropy
MOST_CONDITIONS = 30

Totals = Mapping[str, Mapping[str, int] | None]

_UNDER_WAY = ("playing", "running", "paused")
_NOTES = {
    "member_left": "lost a member",
    "outsider_joined": "had an outsider join the channel",
    "board_unanswered": "left a board unanswered, which did not count",
    "choices_changed": "played after the workspace's dimensions, pins or bans had changed",
}


@dataclass(frozen=True)
class FinalValues:
    counts: dict[str, int]
    entropy: float | None  # None with too few teams


@dataclass(frozen=True)
class Condition:
    name: str
    teams: int  # in the figures
    ended_early: int  # whether in the figures or not
    outcomes: list[float]
    mean: float | None
    sd: float | None
    baseline_mean: float | None
    structures_tried: float | None  # per team
    changes_per_round: float | None
    final_values: dict[str, FinalValues]  # by dimension, of the teams that finished


@dataclass
class Comparison:
    study: str | None
    task: str
    scale: Scale
    conditions: list[Condition]
    ancova: Ancova | None = None
    tukey: list[Pair] = field(default_factory=list)
    no_test_because: str | None = None
    work_together_again: Totals | None = None
    notes: list[str] = field(default_factory=list)


def analyse(
    trials: Sequence[Trial],
    *,
    scale: str = "auto",
    finished_only: bool = False,
    again: Mapping[str, Totals] | None = None,
    with_pairs: bool = True,
) -> list[Comparison]:
    """A comparison for each study and task, since each was randomised by itself; then those for all other seasons."""
    cohorts: defaultdict[tuple[str | None, str], list[Trial]] = defaultdict(list)
    for trial in trials:
        cohorts[trial.study, trial.task].append(trial)
    comparisons, totals = [], dict(again or {})
    for study, task in sorted(cohorts, key=lambda key: (key[0] is None, (key[0] or "").zfill(20), key[1])):
        comparison = _compare(cohorts[study, task], scale, finished_only)
        if comparison.ancova and with_pairs:
            comparison.tukey = tukey(comparison.ancova)
        comparison.work_together_again = totals.pop(study or "", None)
        comparisons.append(comparison)
    return comparisons


def _compare(trials: Sequence[Trial], wanted_scale: str, finished_only: bool) -> Comparison:
    notes: list[str] = []
    kept = _select(trials, finished_only, notes)
    scale = choose_scale(kept, wanted_scale)
    notes += filter(None, [scale.note])
    if without := sum(trial.baseline is None for trial in kept):
        where = "left out" if scale.kind == "change" else "in the means, but not in the test"
        notes.append(f"No Round 0 result, and so {where}: {count(without, 'team')}.")
    kept = [trial for trial in kept if scale.outcome(trial) is not None]
    for code, what in _NOTES.items():
        if affected := sum(code in trial.notes for trial in kept):
            notes.append(f"{count(affected, 'team')} {what}.")
    order = {name: place for place, name in enumerate(PAPER_CONDITIONS)}
    names = sorted({trial.condition for trial in trials}, key=lambda name: (order.get(name, len(order)), name))
    if len(names) > MOST_CONDITIONS:
        raise Refusal(
            f"There are {len(names)} conditions, and the limit is {MOST_CONDITIONS}. Check the policy column."
        )
    groups = {name: [trial for trial in kept if trial.condition == name] for name in names}
    early = Counter(trial.condition for trial in trials if trial.state not in ("finished", *_UNDER_WAY))
    conditions = [_describe(name, group, early[name], scale) for name, group in groups.items()]
    comparison = Comparison(trials[0].study, trials[0].task, scale, conditions, notes=notes)
    _test(comparison, groups)
    return comparison


def _select(trials: Sequence[Trial], finished_only: bool, notes: list[str]) -> list[Trial]:
    def keep(kept: Sequence[Trial], out_of: Sequence[Trial], why: str) -> Sequence[Trial]:
        if len(kept) < len(out_of):
            notes.append(f"Left out: {count(len(out_of) - len(kept), 'season')} {why}.")
        return kept

    if trials[0].study is None:
        notes.append("These teams were not randomised here, so a difference may come from who chose which policy.")
    kept = keep([trial for trial in trials if trial.scores], trials, "with no result after Round 0")
    kept = keep([trial for trial in kept if trial.state != "reset"], kept, "set aside by a reset")
    if finished_only:
        kept = keep([trial for trial in kept if trial.state == "finished"], kept, "not finished")
    first = {trial.team: trial for trial in reversed(kept)}
    kept = keep([trial for trial in kept if first[trial.team] is trial], kept, "after a team's first")
    if under_way := sum(trial.state in _UNDER_WAY for trial in kept):
        notes.append(
            f"Still under way: {count(under_way, 'team')}. Testing again and again makes false findings likely."
        )
    if early := sum(trial.state not in ("finished", *_UNDER_WAY) for trial in kept):
        notes.append(f"Ended early, and counted with the rounds played: {count(early, 'team')}.")
    return list(kept)


def _describe(name: str, trials: Sequence[Trial], ended_early: int, scale: Scale) -> Condition:
    outcomes = [outcome for trial in trials if (outcome := scale.outcome(trial)) is not None]
    histories = [trial.structures for trial in trials if trial.structures]
    changes = [
        sum(value != before.get(dimension, value) for dimension, value in after.items())
        for trial in trials
        for before, after in pairwise(filter(None, [trial.start, *trial.structures]))
    ]
    return Condition(
        name=name,
        teams=len(trials),
        ended_early=ended_early,
        outcomes=outcomes,
        mean=_mean(outcomes),
        sd=float(np.std(outcomes, ddof=1)) if len(outcomes) > 1 else None,
        baseline_mean=_mean([value for trial in trials if (value := scale.covariate(trial)) is not None]),
        structures_tried=_mean([len({frozenset(one.items()) for one in history}) for history in histories]),
        changes_per_round=_mean(changes),
        final_values=_final_values([trial for trial in trials if trial.state == "finished" and trial.structures]),
    )


def _mean(values: Sequence[float]) -> float | None:
    return fmean(values) if values else None


def _final_values(trials: Sequence[Trial]) -> dict[str, FinalValues]:
    found = {}
    for dimension in dict.fromkeys(name for trial in trials for name in trial.structures[-1]):
        counts = Counter(trial.structures[-1][dimension] for trial in trials if dimension in trial.structures[-1])
        choices = max(trial.choices.get(dimension, 0) for trial in trials)
        entropy = normalised_entropy(counts.values(), choices) if counts.total() >= LEAST_TEAMS else None
        found[dimension] = FinalValues(dict(sorted(counts.items(), key=lambda item: (-item[1], item[0]))), entropy)
    return found


def _test(comparison: Comparison, groups: Mapping[str, Sequence[Trial]]) -> None:
    scale = comparison.scale
    usable = {name: [trial for trial in group if trial.baseline is not None] for name, group in groups.items()}
    tested = {name: group for name, group in usable.items() if len(group) >= LEAST_TEAMS}
    if len(tested) < 2:
        comparison.no_test_because = (
            f"There is too little data for a test: it takes two conditions with at least {LEAST_TEAMS} teams each, "
            "with results for Round 0 and a later round. The means may differ by chance alone."
        )
        return
    if small := [name for name in groups if name not in tested]:
        comparison.notes.append(f"Not in the test, with fewer than {LEAST_TEAMS} teams: {listed(small)}.")
    outcomes = {name: [scale.outcome(trial) or 0.0 for trial in group] for name, group in tested.items()}
    covariates = {name: [scale.covariate(trial) or 0.0 for trial in group] for name, group in tested.items()}
    comparison.ancova = fit = ancova(outcomes, covariates)
    if not fit:
        comparison.no_test_because = "No test is possible: beyond Round 0, teams in a condition do not differ at all."
    elif fit.slope is None and scale.kind != "change":
        comparison.notes.append("Round 0 does not vary within conditions, so the test is made without it.")
    elif fit.p_equal_slopes is not None and fit.p_equal_slopes < ALPHA:
        comparison.notes.append("Round 0 seems to matter more in some conditions, so read adjusted means with care.")
