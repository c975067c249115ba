"""A study's end: first the lobby closes, then its last team finishes."""

from dataclasses import dataclass
from datetime import timedelta

from bot.app import Routes, Tx
from bot.app.signals import ChannelLost
from bot.game.play import abandon
from bot.slack.blocks import message
from bot.slack.text import count
from bot.store.tables.study import Participant, ParticipantState, Study, StudyState, StudyTeam
from bot.study.messages import debriefing, tell_organiser
from bot.study.queries import IN_LOBBY, UNDER_WAY, participants, running_study

routes = Routes()

_IDLE_DAYS = 30


@dataclass(frozen=True)
class TeamSettled:
    """Signals that nothing more will come from a team: it ended early, or its closing question has closed."""

    team: StudyTeam


def leave_lobby(tx: Tx, participant: Participant) -> None:
    """Take someone out of the lobby. They may come back."""
    if participant.state == ParticipantState.PRACTISING:
        abandon(tx, participant.person)
    participant.state, participant.team = ParticipantState.AWAY, None
    tx.cancel(f"study-wait:{participant.id}")


def reset_idle_timer(tx: Tx, study: Study) -> None:
    at = tx.now + timedelta(days=_IDLE_DAYS)
    tx.enqueue("study.idle", {"study_id": study.id}, at=at, key=f"study-idle:{study.id}")


@routes.step("study.idle")
def close_when_idle(tx: Tx, study_id: int) -> None:
    if study := tx.get(Study, study_id):
        close_lobby(tx, study, f"Nobody has joined the study for {_IDLE_DAYS} days.")


def close_lobby(tx: Tx, study: Study, why: str, *, can_post: bool = True) -> None:
    if study.state != StudyState.OPEN:
        return
    study.state = StudyState.CLOSED
    tx.cancel(f"study-idle:{study.id}")
    for participant in participants(tx, study, *IN_LOBBY):
        leave_lobby(tx, participant)
        text = f"The study in <#{study.channel}> closed before I had a team for you. Sorry, and thanks for offering."
        tx.post(participant.person, message(text))
    playing = sum(team.state in UNDER_WAY for team in study.teams)
    text = f"{why} It takes no more people or teams."
    if can_post:
        text += f" {count(playing, 'team')} under way can still finish." if playing else " Thank you all."
        tx.post(study.channel, message(text))
        tx.update(
            study.channel, f"study:{study.id}", message("There was an invitation to a study here. It has closed.")
        )
    else:
        tell_organiser(tx, study, text)
    end_if_done(tx, study)


@routes.on(TeamSettled)
def end_with_last_team(tx: Tx, settled: TeamSettled) -> None:
    end_if_done(tx, settled.team.study)


def end_if_done(tx: Tx, study: Study) -> None:
    is_busy = any(team.state in UNDER_WAY or team.respondents is not None for team in study.teams)
    if study.state == StudyState.CLOSED and not is_busy:
        study.state, study.ended_at = StudyState.ENDED, tx.now
        if any(team.condition for team in study.teams) and tx.posted(f"study:{study.id}"):
            tx.post(study.channel, debriefing(study))
        if study.organiser:
            tx.enqueue("study.results", {"study_id": study.id, "person": study.organiser})


@routes.on(ChannelLost)
def close_when_channel_lost(tx: Tx, lost: ChannelLost) -> None:
    if study := running_study(tx, lost.channel):
        if invitation := tx.posted(f"study:{study.id}"):
            tx.db.delete(invitation)  # and so nothing more is posted there
        close_lobby(tx, study, "I can't post there any more, so I've closed the study.", can_post=False)
