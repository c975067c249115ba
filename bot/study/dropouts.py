"""People who leave, by saying so or otherwise."""

from contextlib import suppress

from bot.app import Request, Role, Routes, Tx
from bot.app.request import ONLY_YOURSELF
from bot.app.signals import ChannelLost, ForgetPerson, MemberLeft
from bot.coaching.picks import prompt_manager
from bot.coaching.signals import RoundOpened
from bot.errors import Refusal
from bot.jobs.work import Work
from bot.slack.api import Rejected
from bot.slack.blocks import Message, command_button, message
from bot.store.tables.base import Json
from bot.store.tables.study import Participant, ParticipantState, Study, StudyState, StudyTeam, StudyTeamState, Task
from bot.study.closing import leave_lobby
from bot.study.queries import IN_LOBBY, active_participant, members, playing_in, season_of
from bot.study.teams import add_note, drop

routes = Routes()

_FEWEST = 2


@routes.command("study leave", Role.ANYONE, "", "Leave the study", anywhere=True)
def leave(tx: Tx, request: Request) -> Message | None:
    request.refuse_arguments(ONLY_YOURSELF)
    if (team := playing_in(tx, request.channel)) and team.task == Task.OWN:
        if request.state.get("team") != team.id:
            text = "That takes the whole team out of the study and ends its season. It can't join this study again."
            return message(text, command_button("Take the team out", "study leave", style="danger", team=team.id))
        drop(tx, team, "withdrew", "This team has left the study, and its season has ended. Thank you all.")
        return None
    participant = None if "team" in request.state else active_participant(tx, request.user)
    if not participant:
        raise Refusal("You aren't in a study at the moment, so there's nothing to leave.")
    withdraw(tx, participant)
    may_return = participant.state == ParticipantState.AWAY and participant.study.state == StudyState.OPEN
    return message("You've left the study." + (" You can join again while it's open." if may_return else " Thank you."))


def withdraw(tx: Tx, participant: Participant, *, is_in_channel: bool = True) -> None:
    team = participant.team
    leave_lobby(tx, participant)
    if not team or team.state != StudyTeamState.PLAYING:
        return
    season, rest = season_of(team), [other.person for other in members(tx, team)]
    participant.state = ParticipantState.DONE
    add_note(team, "member_left")
    if is_in_channel:
        tx.enqueue("study.remove", {"channel": season.team.channel, "person": participant.person})
    was_manager = season.manager == participant.person
    if rest and participant.person in (season.manager, season.started_by):
        season.manager = season.started_by = tx.rng.choice(rest)
    if len(rest) < _FEWEST:
        drop(tx, team, "too_few", "Someone has left, and that leaves too few for a team, so this is the end.")
        return
    text = "One of you has left the study. Please carry on without them."
    is_handed_over = was_manager and season.policy == "manager"
    if is_handed_over and season.current.number:
        text += f" <@{season.manager}> now decides how you work."
    tx.post(season.team.channel, message(text))
    if is_handed_over:
        prompt_manager(tx, RoundOpened(season))


@routes.job("study.remove")
def remove_from_channel(work: Work, channel: str, person: str) -> None:
    with suppress(Rejected):  # a group DM, or a workspace where only admins remove people
        work.slack.call("conversations.kick", channel=channel, user=person)


@routes.on(MemberLeft)
def notice_departure(tx: Tx, left: MemberLeft) -> None:
    if not (participant := active_participant(tx, left.user)):
        return
    if participant.state in IN_LOBBY and participant.study.channel == left.channel:
        withdraw(tx, participant)
        tx.post(participant.person, message("You left the study's channel, so I've taken you out of the study too."))
    elif participant.team and participant.team is playing_in(tx, left.channel):
        withdraw(tx, participant, is_in_channel=False)
        tx.post(participant.person, message("You left your team's channel, so I've taken you out of the study too."))


@routes.event("member_joined_channel")
def notice_visitor(tx: Tx, event: Json) -> None:
    team = playing_in(tx, event["channel"])
    if team and team.task == Task.GAME and event.get("inviter") != tx.installation.bot_user:
        expected = {tx.installation.bot_user, *(participant.person for participant in members(tx, team))}
        if event["user"] not in expected:
            add_note(team, "outsider_joined")


@routes.on(ChannelLost)
def withdraw_when_unreachable(tx: Tx, lost: ChannelLost) -> None:
    if (participant := active_participant(tx, lost.channel)) and participant.state in IN_LOBBY:
        withdraw(tx, participant)


@routes.on(ForgetPerson)
def forget(tx: Tx, forgotten: ForgetPerson) -> None:
    person = forgotten.user
    if active := active_participant(tx, person):
        withdraw(tx, active)
    for participant in tx.db.scalars(tx.select(Participant).where(Participant.person == person)).all():
        tx.db.delete(participant)
    for study in tx.db.scalars(tx.select(Study).where(Study.organiser == person)).all():
        study.organiser = None
    for team in tx.db.scalars(tx.select(StudyTeam).where(StudyTeam.respondents.is_not(None))).all():
        team.respondents = [other for other in team.respondents or () if other != person]
