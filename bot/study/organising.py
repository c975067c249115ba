"""The commands that start, adjust and stop a study."""

from bot.app import Request, Role, Routes, Tx
from bot.app.channels import require_membership
from bot.app.options import describe, inputs, read_options
from bot.errors import Refusal
from bot.game.boards import load_boards
from bot.slack import blocks
from bot.slack.arguments import choose
from bot.slack.blocks import Message, Modal, Reply, command_button, message
from bot.slack.text import count
from bot.store.tables.study import Study, StudyState
from bot.study.closing import close_lobby, reset_idle_timer
from bot.study.forming import match
from bot.study.messages import lobby_post
from bot.study.queries import UNDER_WAY, choices_on_offer, open_studies, playing_in, require_study, running_study
from bot.study.settings import ADJUSTABLE, OPTIONS, StudySettings
from bot.study.teams import close_if_full, drop

routes = Routes()

MOST_OPEN_STUDIES = 20


@routes.command(
    "study start", Role.STUDY_STARTER, "[size=3] [rounds=10]", "Test whether coaching helps; this channel is the lobby"
)
@routes.form("study.start", Role.STUDY_STARTER)
def start(tx: Tx, request: Request) -> Message:
    settings = StudySettings.read(read_options(OPTIONS, request.arguments))
    _require_free_lobby(tx, request)
    _require_enough_boards(tx, settings)
    study = Study(channel=request.channel, state=StudyState.OPEN, organiser=request.user, started_at=tx.now)
    study.settings, study.choices = settings.as_json(), choices_on_offer(tx.workspace)
    reset_idle_timer(tx, tx.add(study))
    tx.post(study.channel, lobby_post(study), ref=f"study:{study.id}")
    return message(
        f"Study {study.id} is open. Only you see this; please keep the conditions from those who take part.\n"
        f"{describe(OPTIONS, study.settings)}\n"
        "`/robot study status` shows how it's going, and `/robot study stop` closes it."
    )


@routes.action("study.start.form", Role.STUDY_STARTER)
def open_start_form(tx: Tx, request: Request) -> Modal:
    return Modal("Start a study", inputs(OPTIONS, StudySettings().as_json()), form="study.start", submit="Start")


def _require_free_lobby(tx: Tx, request: Request) -> None:
    require_membership(tx, request.channel)
    if running_study(tx, request.channel):
        raise Refusal("A study is already under way here. `/robot study status` shows it.")
    if playing_in(tx, request.channel):
        raise Refusal("This channel's team is in a study, so it can't be a lobby too. Please use another channel.")
    if len(open_studies(tx)) >= MOST_OPEN_STUDIES:
        raise Refusal(f"This workspace already has {MOST_OPEN_STUDIES} open studies. Please stop one first.")


def _require_enough_boards(tx: Tx, settings: StudySettings) -> None:
    """A team needs one for each round, Round 0 too, and none that a member practised on."""
    boards = len(load_boards(tx.settings.boards_file))
    most = boards - settings.size - 1
    if settings.lobby == "yes" and settings.rounds > most:
        remedy = f"Choose `rounds={most}` or fewer, or ask" if most > 0 else "Ask"
        raise Refusal(
            f"With only {count(boards, 'board')}, some people would see one twice. "
            f"{remedy} whoever runs me to add boards.",
            field="rounds",
        )


@routes.command("study settings", Role.STUDY_ORGANISER)
@routes.form("study.settings", Role.STUDY_ORGANISER)
def adjust(tx: Tx, request: Request) -> Reply:
    study = require_study(tx, request)
    if not request.text and not request.arguments.options:
        note = blocks.context("The rest stays as it is, so that teams can be compared.")
        return Modal("Study settings", [*inputs(ADJUSTABLE, study.settings), note], form="study.settings")
    changes = read_options(OPTIONS, request.changed)
    if fixed := sorted(changes.keys() - {option.key for option in ADJUSTABLE}):
        raise Refusal(f"`{fixed[0]}` can't change in mid-study, or teams couldn't be compared. Start another study.")
    study.settings = StudySettings.read(study.settings | changes).as_json()
    close_if_full(tx, study)
    match(tx, study.id)
    return message(f"Saved.\n{describe(OPTIONS, {key: study.settings.get(key) for key in changes})}")


@routes.command("study stop", Role.STUDY_ORGANISER, "[now]", "Close the study; with `now`, end its teams' rounds too")
def stop(tx: Tx, request: Request) -> Message:
    study = require_study(tx, request)
    if request.text and choose(request.text, ["now"], "option"):
        for team in study.teams:
            if team.state in UNDER_WAY:
                drop(tx, team, "study_stopped", "The study has been stopped, so this is the end. Thank you all.")
    close_lobby(tx, study, f"<@{request.user}> closed the study.")
    playing = sum(team.state in UNDER_WAY for team in study.teams)
    if playing:
        end_now = command_button("End their rounds now", "study stop now", style="danger", study=study.id)
        return message(
            f"The study is closed, with {count(playing, 'team')} still under way. It ends when the last one finishes.",
            blocks.confirmed(end_now, "Their rounds so far are kept, but they can't go on."),
        )
    if study.state == StudyState.CLOSED:
        return message("The study is closed. Its results follow when the last question closes, within a day.")
    return message("The study has ended. `/robot study results` shows what it found.")
