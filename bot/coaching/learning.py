"""Turns stored rounds into what the engine learns from, and asks it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from sqlalchemy import exists
from sqlalchemy.orm import joinedload, selectinload

import engine.coach as engine
from bot.app import Routes, Tx
from bot.coaching.dimensions import allowed, dimensions_of
from bot.coaching.rewards import Rewards
from bot.coaching.settings import is_coached, settings_of
from bot.jobs.work import Work
from bot.store.tables.coaching import Round, Season, SeasonState

routes = Routes()

_SEASONS_REMEMBERED = 5
_OTHER_SEASONS = 100


@dataclass(frozen=True)
class Learner:
    """A season's coach, with all it needs. It holds no rows, so it may outlive the transaction."""

    coach: engine.Coach
    history: list[engine.Round]
    allowed: dict[str, list[str]]
    source: str  # of the rewards: score, pulse or mix
    sign: int  # a reward times this is in the team's own terms, where lower may be better
    seed: int

    def decide(self) -> engine.Decision:
        return self.coach.decide(self.history, np.random.default_rng([self.seed, len(self.history)]), self.allowed)

    def recommend(self) -> engine.Recommendation:
        return self.coach.recommend(self.history, self.allowed)


def learner_for(tx: Tx, season: Season) -> Learner:
    settings = settings_of(tx.workspace, season.team)
    earlier = _remembered(tx, season)
    rounds = [round_ for remembered, _ in earlier for round_ in remembered.rounds] + season.rounds
    rewards = Rewards(season, rounds, settings)
    coach = engine.Coach(
        [engine.Dimension(d.name, tuple(v.name for v in d.values), d.timing) for d in dimensions_of(tx.workspace)],
        rounds=season.length,
        policy=season.policy if is_coached(season) else "adaptive",
        score_range=rewards.range,
        peak=settings.pace,
    )
    if season.prior and settings.informed == "yes":
        coach = coach.with_prior(engine.Prior.from_dict(season.prior))
    for remembered, weight in earlier:
        coach = coach.remembering(_history(remembered, rewards), weight)
    choices = allowed(tx.workspace, season.team)
    return Learner(coach, _history(season, rewards), choices, rewards.source, rewards.sign, season.seed)


def _history(season: Season, rewards: Rewards) -> list[engine.Round]:
    return [
        engine.Round(r.structure | r.practised, rewards.of(r), 1.0 if r.followed is None else r.followed)
        for r in season.rounds
    ]


def _remembered(tx: Tx, season: Season) -> list[tuple[Season, float]]:
    """The team's earlier seasons that still count, oldest first, each with its weight."""
    if not season.memory:
        return []
    before = tx.select(Season).where(Season.team_id == season.team_id, Season.id < season.id)
    remembered, weight = [], season.memory
    for earlier in tx.db.scalars(before.order_by(Season.id.desc()).limit(_SEASONS_REMEMBERED)).all():
        if weight:
            remembered.append((earlier, weight))
        weight *= earlier.memory
    return remembered[::-1]


def ask_other_teams(tx: Tx, season: Season) -> None:
    """Round 0 needs no decision, which leaves time to learn from the workspace's other teams in a job."""
    wanted = season.policy == "adaptive" and settings_of(tx.workspace, season.team).informed == "yes"
    if wanted and _seasons_of_others(tx, season, most=1):
        tx.enqueue("season.prior", {"season_id": season.id})


def _seasons_of_others(tx: Tx, season: Season, most: int) -> Sequence[Season]:
    has_evidence = exists().where(
        Round.season_id == Season.id, Round.number > 0, Round.score.is_not(None) | Round.pulse.is_not(None)
    )
    others = tx.select(Season).where(Season.team_id != season.team_id, Season.state != SeasonState.RESET, has_evidence)
    loaded = others.options(joinedload(Season.team), selectinload(Season.rounds))
    return tx.db.scalars(loaded.order_by(Season.id.desc()).limit(most)).all()


@routes.job("season.prior", queue="solve")
def learn_from_others(work: Work, season_id: int) -> None:
    def gather(tx: Tx) -> tuple[engine.Coach, list[list[engine.Round]]] | None:
        season = tx.get(Season, season_id)
        if not season or not season.is_open:
            return None
        return learner_for(tx, season).coach, [
            _history(other, Rewards(other, other.rounds, settings_of(tx.workspace, other.team)))
            for other in _seasons_of_others(tx, season, _OTHER_SEASONS)
        ]

    def store(tx: Tx) -> None:
        if season := tx.get(Season, season_id):
            season.prior = prior.to_dict()

    if gathered := work.transact(gather):
        prior = gathered[0].prior_from(gathered[1])
        work.finish(store)
