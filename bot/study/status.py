"""Shows where a study stands. It never says which team has which condition, nor which condition comes next."""

from collections import Counter

from sqlalchemy import func, select

from bot.app import Request, Role, Routes, Tx, Viewer
from bot.app.channels import require_membership
from bot.app.options import describe
from bot.slack import blocks
from bot.slack.blocks import Message, button, command_button, message
from bot.slack.text import count
from bot.store.tables.base import Json
from bot.store.tables.study import Participant, ParticipantState, Study, StudyState, StudyTeamState, Task
from bot.study.enrolment import enrol_button, may_enrol
from bot.study.lobby import waiting_for
from bot.study.queries import active_participant, latest_study, open_studies, playing_in, running_study
from bot.study.roles import organisers
from bot.study.settings import OPTIONS, study_settings

routes = Routes()

_STATES = {
    StudyState.OPEN: "is open",
    StudyState.CLOSED: "is closed, and its last teams are finishing",
    StudyState.ENDED: "has ended",
}
_ABOUT = (
    "A study shows whether coaching helps here. Teams get different guidance, or none, by chance, and I compare their "
    "scores. People can join from a lobby channel to play a word game, and existing teams can use their own scores."
)


@routes.command("study status", Role.ANYONE, "", "Show how the study is going", anywhere=True)
@routes.command("study", Role.ANYONE, anywhere=True)
def status(tx: Tx, request: Request) -> Message:
    if shown := section(tx, request) or _own_part(tx, request.user):
        return blocks.of_blocks(shown)
    if request.is_direct:
        return message(f"{_ABOUT} Type `/robot study` in a channel to start one.")
    require_membership(tx, request.channel)
    buttons = [button("Start a study here", "study.start.form", style="primary")]
    enrollable = [study for study in open_studies(tx) if may_enrol(tx, study, request.user)]
    buttons += [enrol_button(study, f"Enrol this team in study {study.id}") for study in enrollable]
    if not (last := latest_study(tx, request.channel)):
        return message(_ABOUT, *buttons)
    return message(_progress(tx, last), *buttons, command_button("Results", "study results"))


@routes.status
def section(tx: Tx, request: Request) -> list[Json]:
    if team := playing_in(tx, request.channel):
        text = "This team is in a study, so its settings stay as they are until its last round."
        own = _own_part(tx, request.user, here=request.channel) if team.task == Task.GAME else []
        return own or message(text, *([_leave_button()] if team.task == Task.OWN else [])).blocks
    if not (study := running_study(tx, request.channel)):
        return []
    lines, buttons, own = [_progress(tx, study)], [], _own_part(tx, request.user)
    if study.state == StudyState.OPEN and study_settings(study).lobby == "yes" and not own:
        buttons.append(command_button("Take part", "study join", style="primary"))
    if organisers(study).admits(tx, request.user):
        hidden = {"conditions"} if own and request.user != study.organiser else set()  # an admin who takes part
        lines.append(describe(OPTIONS, {key: study.settings[key] for key in study.settings.keys() - hidden}))
        stop = blocks.confirmed(command_button("Stop the study", "study stop"), "It will take no more people or teams.")
        buttons += [command_button("Study settings", "study settings"), stop]
    return [*message("\n".join(lines), *buttons).blocks, *own]


@routes.home
def my_study(tx: Tx, viewer: Viewer) -> list[Json]:
    own = _own_part(tx, viewer.user)
    return [blocks.header("Your study"), *own] if own else []


def _progress(tx: Tx, study: Study) -> str:
    of_study = select(Participant.state, func.count()).where(Participant.study_id == study.id)
    people = Counter(dict(tx.db.execute(of_study.group_by(Participant.state)).all()))
    teams = Counter(team.state for team in study.teams if team.condition or team.state == StudyTeamState.FORMING)
    lines = [f"*Study {study.id}* {_STATES[study.state]}."]
    if study.state == StudyState.OPEN and study_settings(study).lobby == "yes":
        practising = count(people[ParticipantState.PRACTISING], "person", "people")
        waiting = people[ParticipantState.WAITING]
        lines.append(f"In the lobby: {practising} practising, and {waiting} waiting for a team.")
    under_way, early = (
        teams[StudyTeamState.FORMING] + teams[StudyTeamState.PLAYING],
        teams[StudyTeamState.DROPPED] + teams[StudyTeamState.VOID],
    )
    lines.append(f"Teams: {under_way} under way, {teams[StudyTeamState.FINISHED]} finished, {early} ended early.")
    return "\n".join(lines)


def _own_part(tx: Tx, person: str, here: str = "") -> list[Json]:
    if not (participant := active_participant(tx, person)):
        return []
    if participant.state == ParticipantState.PRACTISING:
        text = "Your practice board for the study is waiting in our DM."
    elif participant.state == ParticipantState.WAITING:
        text = f"You're in line for a team in the study. {waiting_for(tx, participant.study)}"
    elif participant.team and participant.team.season:
        channel = participant.team.season.team.channel
        text = f"You're taking part in a study with {'this team' if channel == here else f'<#{channel}>'}."
    else:
        text = "I'm setting up your team for the study."
    return message(text, _leave_button()).blocks


def _leave_button() -> Json:
    return blocks.confirmed(command_button("Leave the study", "study leave"), "Once your team has started, it's final.")
