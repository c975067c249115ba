"""From opting in, through the practice board, to waiting for teammates."""

from bot.app import Request, Role, Routes, Tx
from bot.errors import Refusal
from bot.game.play import GameOver, deal, possible_points
from bot.slack.blocks import Message, Reply, command_button, message
from bot.slack.text import count, when
from bot.store.tables.study import Participant, ParticipantState, Study, StudyState
from bot.study.closing import leave_lobby, reset_idle_timer
from bot.study.forming import match, start_waiting
from bot.study.messages import join_button, lobby_post, tell_organiser
from bot.study.queries import NO_STUDY, active_participant, participants, places_left, study_meant
from bot.study.settings import duration, longest_wait, study_settings

routes = Routes()


@routes.command("study join", Role.STUDY_JOINER, "", "Take part in this channel's study")
def offer(tx: Tx, request: Request) -> Reply:
    """Typing the command is not yet agreeing: first people see what they would agree to."""
    study, known = _require_joinable(tx, request)
    return join(tx, request) if known else lobby_post(study)


@routes.action("study.join", Role.STUDY_JOINER)
def join(tx: Tx, request: Request) -> Message | None:
    study, participant = _require_joinable(tx, request)
    participant = participant or tx.add(
        Participant(study=study, person=request.user, state=ParticipantState.AWAY, agreed_at=tx.now)
    )
    reset_idle_timer(tx, study)
    if participant.has_practised:
        _queue(tx, participant, "Welcome back.")
    else:
        participant.state = ParticipantState.PRACTISING
        tx.post(request.user, message("Thanks for joining. First, one board on your own, just to learn the game."))
        earlier = tx.db.scalars(tx.select(Participant).where(Participant.person == request.user))
        deal(tx, request.user, seen_by=tuple(channel for past in earlier for channel in past.channels))
    return None if request.is_direct else message("You're in. I've sent you a DM with the next step.")


def _require_joinable(tx: Tx, request: Request) -> tuple[Study, Participant | None]:
    study = study_meant(tx, request)
    if not study:
        raise Refusal(NO_STUDY)
    if active := active_participant(tx, request.user):
        where = "this study" if active.study is study else "another study"
        raise Refusal(f"You're already in {where}. `/robot study status` shows what's next for you.")
    if study.state != StudyState.OPEN:
        raise Refusal("Sorry, this study has closed and takes no more people.")
    if study_settings(study).lobby == "no":
        raise Refusal("This study is for existing teams. `/robot study enrol` in a team's own channel adds it.")
    mine = tx.select(Participant).where(Participant.study_id == study.id, Participant.person == request.user)
    known = tx.db.scalar(mine)
    if known and known.state == ParticipantState.DONE:
        raise Refusal("You've already been in a team here, and each person takes part once. Thank you for that!")
    return study, known


@routes.on(GameOver)
def finish_practice(tx: Tx, over: GameOver) -> None:
    game = over.game
    participant = None if game.round else active_participant(tx, game.place)
    if not participant or participant.state != ParticipantState.PRACTISING:
        return
    participant.has_practised = bool(game.turns)
    if len(game.turns) == len(game.clues):
        _queue(tx, participant, f"That's the practice done: {game.points} out of {possible_points(game)}.")
        return
    leave_lobby(tx, participant)  # or their team would start without them
    text = "The practice board ran out of time, so I haven't put you in line for a team. Come back when it suits you."
    tx.post(game.place, message(text, join_button(participant.study, "I'm ready now")))


def _queue(tx: Tx, participant: Participant, lead: str) -> None:
    study = participant.study
    participant.waiting_since = tx.now
    start_waiting(tx, participant)
    match(tx, study.id)
    if participant.state == ParticipantState.PLACED:
        tx.post(participant.person, message(f"{lead} There are enough people for a team, so I'm setting it up."))
    else:
        text = f"{lead} {waiting_for(tx, study)} I'll write as soon as I have your team, so please stay nearby."
        note = f"I'll look until {when(tx.now + longest_wait(study))}."
        tx.post(participant.person, message(text, command_button("Leave the study", "study leave"), note=note))


def waiting_for(tx: Tx, study: Study) -> str:
    if places_left(study) <= 0:
        return "The study has enough teams for now, but a place may come free."
    missing = max(1, study_settings(study).size - len(participants(tx, study, ParticipantState.WAITING)))
    return f"The next team needs {count(missing, 'more person', 'more people')}."


@routes.step("study.wait")
def give_up_waiting(tx: Tx, participant_id: int) -> None:
    participant = tx.get(Participant, participant_id)
    if not participant or participant.state != ParticipantState.WAITING:
        return
    study = participant.study
    leave_lobby(tx, participant)
    text = "Sorry, I couldn't find you a team in time, so I've taken you out of the line. You needn't practise again."
    tx.post(participant.person, message(text, join_button(study, "Wait again")))
    if tx.first_time(f"study-short:{study.id}:{tx.now.date()}"):
        tell_organiser(
            tx,
            study,
            f"someone waited {duration(study_settings(study).wait)} and got no team. It helps to agree on a time to "
            "play. `/robot study settings` in that channel changes the wait.",
        )
