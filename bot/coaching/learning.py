"""Turns stored rounds into what the engine learns from, and asks it."""

from dataclasses import dataclass

import numpy as np
from sqlalchemy import Select, exists, select
from sqlalchemy.orm import joinedload, selectinload

import engine.coach as engine
from bot.app import Routes, Tx
from bot.coaching.dimensions import allowed, dimensions_of
from bot.coaching.rewards import Rewards
from bot.coaching.settings import is_coached, settings_of
from bot.jobs.work import Work
from bot.store.tables.coaching import Round, Season, SeasonState
from bot.store.tables.core import Workspace

routes = Routes()

_SEASONS_REMEMBERED = 5
_OTHER_SEASONS = 100
_LARGEST_QUICK = 100  # rounds and values together; up to here, the engine answers in about 10 ms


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


def is_slow(tx: Tx, season: Season) -> bool:
    """Whether the engine could keep the workspace's lock, and Slack's acknowledgement, waiting."""
    size = len(season.rounds) + sum(len(dimension.values) for dimension in dimensions_of(tx.workspace))
    return size > _LARGEST_QUICK or size + sum(one.length for one, _ in _remembered(tx, season)) > _LARGEST_QUICK


def recommendation(tx: Tx, season: Season, learner: Learner | None = None) -> engine.Recommendation:
    """It may rerun the handler: see `Tx.compute_and_rerun`."""
    learner = learner or learner_for(tx, season)
    return (
        tx.compute_and_rerun(f"recommend {learner}", learner.recommend) if is_slow(tx, season) else learner.recommend()
    )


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
    if wanted and tx.db.scalar(_seasons_of_others(season).with_only_columns(Season.id).limit(1)):
        tx.enqueue("season.prior", {"season_id": season.id})


def _seasons_of_others(season: Season) -> Select[Season]:
    has_evidence = exists().where(
        Round.season_id == Season.id, Round.number > 0, Round.score.is_not(None) | Round.pulse.is_not(None)
    )
    others = select(Season).where(Season.workspace_id == season.workspace_id, Season.team_id != season.team_id)
    return others.where(Season.state != SeasonState.RESET, has_evidence).order_by(Season.id.desc())


@routes.job("season.prior", queue="solve")
def learn_from_others(work: Work, season_id: int) -> None:
    def load(tx: Tx) -> tuple[Workspace, Season, engine.Coach] | None:
        season = tx.get(Season, season_id)
        return (tx.workspace, season, learner_for(tx, season).coach) if season and season.is_open else None

    def store(tx: Tx) -> None:
        if season := tx.get(Season, season_id):
            season.prior = prior.to_dict()

    if loaded := work.transact(load):
        workspace, season, coach = loaded
        others = _seasons_of_others(season).options(joinedload(Season.team), selectinload(Season.rounds))
        with work.runtime.database.reading() as db:  # up to 20,000 rounds: too many to read under the lock
            histories = [
                _history(other, Rewards(other, other.rounds, settings_of(workspace, other.team)))
                for other in db.scalars(others.limit(_OTHER_SEASONS)).all()
            ]
        prior = coach.prior_from(histories)
        work.finish(store)
