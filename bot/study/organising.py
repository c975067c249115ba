"""The commands that start, adjust and stop a study."""

from bot.app.options import describe, inputs, read_changes, read_options, updated
from bot.app.permissions import profile, require_membership
from bot.app.routes import Request, Routes
from bot.app.transaction import Tx
from bot.errors import Refusal
from bot.game.boards import load_boards
from bot.slack import blocks
from bot.slack.arguments import choose
from bot.slack.blocks import Message, Modal, Reply, command_button, message
from bot.slack.text import count
from bot.store.tables.base import Json
from bot.store.tables.study import Study
from bot.study.closing import close_lobby, keep_open
from bot.study.forming import match
from bot.study.messages import lobby_post
from bot.study.queries import UNDER_WAY, choices_on_offer, open_studies, playing_in, require_organising, running_study
from bot.study.settings import ADJUSTABLE, DEFAULTS, OPTIONS
from bot.study.teams import close_if_full, drop

routes = Routes()

MOST_OPEN_STUDIES = 20


@routes.command("study start", "[size=3] [rounds=10]", "Test whether coaching helps; this channel is the lobby")
@routes.form("study.start")
def start(tx: Tx, request: Request) -> Message:
    settings = DEFAULTS | updated({}, read_options(OPTIONS, request.arguments))
    _require_may_start(tx, request)
    _require_enough_boards(tx, settings)
    study = Study(channel=request.channel, state="open", settings=settings, organiser=request.user, started_at=tx.now)
    study.choices = choices_on_offer(tx.workspace)
    keep_open(tx, tx.add(study))
    tx.post(study.channel, lobby_post(study), ref=f"study:{study.id}")
    return message(
        f"Study {study.id} is open. Only you see this; please keep the conditions from those who take part.\n"
        f"{describe(OPTIONS, settings)}\n`/robot study status` shows how it's going, and `/robot study stop` closes it."
    )


@routes.action("study.start.form")
def open_start_form(tx: Tx, request: Request) -> Modal:
    return Modal("Start a study", inputs(OPTIONS, DEFAULTS), form="study.start", submit="Start")


def _require_may_start(tx: Tx, request: Request) -> None:
    require_membership(tx, request.channel)
    person = profile(tx, request.user)
    if person.get("is_restricted") or person.get("is_ultra_restricted") or person.get("is_stranger"):
        raise Refusal("Sorry, guests can't start a study, since it creates channels. Please ask a full member.")
    if running_study(tx, request.channel):
        raise Refusal("A study is already under way here. `/robot study status` shows it.")
    if playing_in(tx, request.channel):
        raise Refusal("This channel's team is in a study, so it can't be a lobby too. Please use another channel.")
    if len(open_studies(tx)) >= MOST_OPEN_STUDIES:
        raise Refusal(f"This workspace already has {MOST_OPEN_STUDIES} open studies. Please stop one first.")


def _require_enough_boards(tx: Tx, settings: Json) -> None:
    """A team needs one for each round, Round 0 too, and none that a member practised on."""
    boards = len(load_boards(tx.settings.boards_file))
    most = boards - settings["size"] - 1
    if settings["lobby"] == "yes" and settings["rounds"] > most:
        remedy = f"Choose `rounds={most}` or fewer, or ask" if most > 0 else "Ask"
        raise Refusal(
            f"With only {count(boards, 'board')}, some people would see one twice. "
            f"{remedy} whoever runs me to add boards.",
            field="rounds",
        )


@routes.command("study settings")
@routes.form("study.settings")
def adjust(tx: Tx, request: Request) -> Reply:
    study = require_organising(tx, request)
    if not request.text and not request.arguments.options:
        note = blocks.context("The rest stays as it is, so that teams can be compared.")
        return Modal("Study settings", [*inputs(ADJUSTABLE, study.settings), note], form="study.settings")
    changes = read_changes(OPTIONS, request)
    if fixed := sorted(changes.keys() - {option.key for option in ADJUSTABLE}):
        raise Refusal(f"`{fixed[0]}` can't change in mid-study, or teams couldn't be compared. Start another study.")
    study.settings = DEFAULTS | updated(study.settings, changes)
    close_if_full(tx, study)
    match(tx, study.id)
    return message(f"Saved.\n{describe(OPTIONS, {key: study.settings.get(key) for key in changes})}")


@routes.command("study stop", "[now]", "Close the study; with `now`, end its teams' rounds too")
def stop(tx: Tx, request: Request) -> Message:
    study = require_organising(tx, request)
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
    if study.state == "closed":
        return message("The study is closed. Its results follow when the last question closes, within a day.")
    return message("The study has ended. `/robot study results` shows what it found.")
