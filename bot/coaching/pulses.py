"""The anonymous question at a round's end. Votes are kept only until it closes; then just their mean is."""

from datetime import timedelta
from statistics import fmean

from bot.app import Request, Role, Routes, Tx
from bot.app.signals import ForgetPerson
from bot.coaching.reports import post_late_votes
from bot.coaching.settings import settings_of
from bot.errors import Refusal
from bot.slack import blocks
from bot.slack.blocks import Message, button, message
from bot.slack.text import when
from bot.store.tables.coaching import PulseState, Round, Season, SeasonState, Vote

routes = Routes()

QUORUM = 3
_LONGEST_LEAD = timedelta(hours=4)
_GRACE = timedelta(hours=24)
_QUESTION = "How did this round go?"
_RATINGS = {1: "1 Badly", 2: "2", 3: "3", 4: "4", 5: "5 Very well"}
_FOLLOWED = {"Yes": 1.0, "Partly": 0.5, "No": 0.0}


def plan_pulse(tx: Tx, round_: Round) -> None:
    """A scheduled round asks a little before its end, so that the answers can shape the next one."""
    if round_.due_at:
        lead = min(_LONGEST_LEAD, (round_.due_at - round_.opened_at) / 4)
        tx.enqueue("pulse.ask", {"round_id": round_.id}, at=round_.due_at - lead, key=f"pulse:{round_.season_id}")


@routes.step("pulse.ask")
def ask_before_the_end(tx: Tx, round_id: int) -> None:
    round_ = tx.get(Round, round_id)
    if round_ and round_.due_at and round_.due_at > tx.now and round_.season.state == SeasonState.RUNNING:
        _ask(tx, round_)


def settle_pulses(tx: Tx, season: Season, *, may_ask: bool = True) -> None:
    """At a round's end: close its pulse if enough have voted, or else give it a day. Older ones close now."""
    for round_ in season.rounds:
        if round_.pulse_state == PulseState.OPEN and (round_ is not season.current or round_.voters >= QUORUM):
            close_pulse(tx, round_.id)
    if may_ask:
        _ask(tx, season.current)
    if season.current.pulse_state == PulseState.OPEN:
        tx.enqueue("pulse.close", {"round_id": season.current.id}, at=tx.now + _GRACE)


def _ask(tx: Tx, round_: Round) -> None:
    season = round_.season
    reward = settings_of(tx.workspace, season.team).reward
    scored = [earlier for earlier in season.rounds if earlier.score is not None]
    voted = [earlier for earlier in season.rounds if earlier.pulse is not None]
    keeps_score = season.playing or (len(scored) >= len(voted) and any(r in scored for r in season.rounds[-3:]))
    if round_.pulse_state or reward == "score" or (reward == "auto" and keeps_score):
        return
    round_.pulse_state = PulseState.OPEN
    shown = [blocks.section(f"*{_QUESTION}*")]
    shown += blocks.actions(*(button(text, "pulse", round=round_.id, rating=n) for n, text in _RATINGS.items()))
    if round_.reasons:
        shown.append(blocks.section("Did the team follow the changes?"))
        shown += blocks.actions(*(button(text, "pulse", round=round_.id, followed=text) for text in _FOLLOWED))
    is_early = round_.due_at and not round_.closed_at
    closing = (
        f"until {when(round_.due_at)}" if round_.due_at and is_early else "for a day, or until the next round ends"
    )
    shown.append(blocks.context(f"Anonymous, and counted only if {QUORUM} or more answer. Open {closing}."))
    tx.post(season.team.channel, Message(_QUESTION, shown), ref=f"pulse:{round_.id}")


@routes.action("pulse", Role.ANYONE)
def vote(tx: Tx, request: Request) -> Message:
    round_ = tx.get(Round, request.state.get("round"))
    if not round_ or round_.pulse_state != PulseState.OPEN:
        raise Refusal("Thanks, but that question has closed. I'll ask again after the next round.")
    mine = tx.select(Vote).where(Vote.round_id == round_.id, Vote.voter == request.user)
    ballot = tx.db.scalar(mine) or tx.add(Vote(round_id=round_.id, voter=request.user))
    if request.state.get("rating") in _RATINGS:
        round_.voters += ballot.rating is None
        ballot.rating = request.state["rating"]
    if request.state.get("followed") in _FOLLOWED:
        ballot.followed = _FOLLOWED[request.state["followed"]]
    return message("Thanks, I have your answer. Tap another if you change your mind.")


@routes.step("pulse.close")
def close_pulse(tx: Tx, round_id: int) -> None:
    round_ = tx.get(Round, round_id)
    if not round_ or round_.pulse_state != PulseState.OPEN:
        return
    votes = tx.db.scalars(tx.select(Vote).where(Vote.round_id == round_id)).all()
    round_.pulse_state = PulseState.CLOSED
    round_.pulse = _mean_if_enough([vote.rating for vote in votes])
    if (followed := _mean_if_enough([vote.followed for vote in votes])) is not None:
        round_.followed = followed
    for ballot in votes:
        tx.db.delete(ballot)
    result = (
        f"Fewer than {QUORUM} people answered, so it doesn't count."
        if round_.pulse is None
        else f"On average {round_.pulse:.1f} out of 5, from {round_.voters} people."
    )
    tx.update(round_.season.team.channel, f"pulse:{round_id}", message(f"*{_QUESTION}* {result}"))
    if round_.pulse is not None and round_.season.state == SeasonState.FINISHED:
        post_late_votes(tx, round_.season)


def _mean_if_enough(answers: list[float | None]) -> float | None:
    given = [answer for answer in answers if answer is not None]
    return fmean(given) if len(given) >= QUORUM else None


@routes.on(ForgetPerson)
def forget_votes(tx: Tx, forget: ForgetPerson) -> None:
    for ballot in tx.db.scalars(tx.select(Vote).where(Vote.voter == forget.user)).all():
        if round_ := tx.get(Round, ballot.round_id):
            round_.voters -= ballot.rating is not None
        tx.db.delete(ballot)
