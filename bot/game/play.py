"""One board, from the deal to its last answer or the end of its time."""

from collections import Counter
from dataclasses import dataclass
from datetime import timedelta

from sqlalchemy import select
from sqlalchemy.orm import Session

from bot.app import Routes, Tx
from bot.app.messages import IncomingMessage
from bot.app.signals import BackOnline, ForgetPerson
from bot.errors import Refusal
from bot.game.answers import read_answer, spelling, submitted_text
from bot.game.boards import load_boards
from bot.jobs.catch_up import catch_up, wait_for_catch_up
from bot.slack.blocks import message
from bot.slack.text import count, escape, listed, time_of, when
from bot.store.tables.coaching import Round
from bot.store.tables.game import Game, GameState

routes = Routes()

TIME_LIMIT = timedelta(minutes=15)
_CROSSING_SECONDS = 15
_TOO_LATE = "That clue had already been answered, so this one doesn't count. Your next turn is still open."


@dataclass(frozen=True)
class GameOver:
    """A board was played out or ran out of time. With no `turns`, nobody answered at all."""

    game: Game


def current_game(tx: Tx, place: str) -> Game | None:
    return tx.db.scalar(tx.select(Game).where(Game.place == place, Game.state != GameState.OVER))


def deal(tx: Tx, place: str, round_: Round | None = None, *, seen_by: tuple[str, ...] = ()) -> Game:
    """Start a board in a channel or a person's DM: one that neither that place nor those of `seen_by` have had."""
    abandon(tx, place)
    boards = load_boards(tx.settings.boards_file)
    here = (Game.workspace_id == tx.workspace.id, Game.place.in_([place, *seen_by]))
    times_dealt = Counter(tx.db.scalars(select(Game.board_key).where(*here)))
    key = min(boards, key=lambda key: (times_dealt[key], tx.rng.random()))
    words = tx.rng.sample(boards[key].words, len(boards[key].words))
    clues = [list(pair) for pair in boards[key].clues.items()]
    game = tx.add(Game(place=place, round=round_, board_key=key, words=words, clues=clues, due_at=tx.now + TIME_LIMIT))
    _start_clock(tx, game, "Here's a new board.")
    return game


def abandon(tx: Tx, place: str) -> None:
    if game := current_game(tx, place):
        game.state = GameState.OVER
        game.turns = [turn | {"user": None} for turn in game.turns]  # who answered matters only while it is open
        tx.cancel(f"game:{game.id}")


def pause_game(tx: Tx, game: Game) -> None:
    game.state, game.paused_at = GameState.PAUSED, tx.now


def resume_game(tx: Tx, game: Game) -> None:
    game.state, game.due_at = GameState.OPEN, game.due_at + (tx.now - (game.paused_at or tx.now))
    _start_clock(tx, game, "Back to the board.")


def _start_clock(tx: Tx, game: Game, lead: str) -> None:
    tx.enqueue("game.deadline", {"game_id": game.id}, at=game.due_at, key=f"game:{game.id}")
    _show_clue(tx, game, f"{lead} You have until {when(game.due_at)}.")


def clue_text(game: Game) -> str:
    clue, answers = game.clues[len(game.turns)]
    return (
        f"Clue {len(game.turns) + 1} of {len(game.clues)}: *{escape(clue)}* ({count(len(answers), 'word')})\n"
        f"Board: {', '.join(escape(word) for word in game.words)}"
    )


def _show_clue(tx: Tx, game: Game, lead: str) -> None:
    how = None if game.turns else "Which words go with the clue? Answer with `!submit word, word`: a point for each."
    tx.post(game.place, message(f"{lead}\n{clue_text(game)}", note=how), ref=_clue_ref(game))


def _clue_ref(game: Game) -> str:
    return f"clue:{game.id}:{len(game.turns)}"


def _is_an_answer(msg: IncomingMessage, db: Session) -> bool:
    return bool(msg.user) and msg.lines != msg.earlier_lines and submitted_text(msg.lines) is not None


@routes.message(_is_an_answer)
def queue_answer(tx: Tx, msg: IncomingMessage) -> None:
    """An answer waits in the channel's lane, behind the clues already sent, so it is known which of them it saw."""
    if tx.first_time(f"{msg.channel}:{msg.ts}:{msg.version}") and not (
        msg.is_replayed and not current_game(tx, msg.place)
    ):
        payload = {"place": msg.place, "user": msg.user, "ts": msg.ts, "text": submitted_text(msg.lines)}
        tx.enqueue("game.answer", payload | {"thread": msg.thread}, lane=msg.place)


@routes.step("game.answer")
def answer(tx: Tx, place: str, user: str, ts: str, text: str, thread: str | None) -> None:
    game = current_game(tx, place)
    try:
        if not game:
            raise Refusal("There's no open clue here. `/robot game start` in your team's channel deals a board.")
        if game.state == GameState.PAUSED:
            raise Refusal("There's no open clue while the season is paused. `/robot resume` carries on.")
        if time_of(ts) <= game.due_at and not any(turn["ts"] == ts for turn in game.turns):
            _take_turn(tx, game, user, ts, text)
    except Refusal as refusal:
        tx.post(place, message(escape(str(refusal))), thread=thread)


def _take_turn(tx: Tx, game: Game, user: str, ts: str, text: str) -> None:
    shown = tx.posted(_clue_ref(game))
    if not shown or float(ts) < float(shown.ts):
        raise Refusal(_TOO_LATE)
    answers = game.clues[len(game.turns)][1]
    words = read_answer(text, game.words, most=len(answers))
    points = len(_spellings(words) & _spellings(answers))
    if not points and _crossed_with_last_turn(game, user, ts, words):
        raise Refusal(_TOO_LATE)
    game.turns = [*game.turns, {"words": words, "points": points, "user": user, "ts": ts}]
    if game.round:
        game.round.played = True
    result = f"{escape(listed(words))}: {points} of {len(answers)} right."
    if len(game.turns) < len(game.clues):
        _show_clue(tx, game, result)
    else:
        _end(tx, game, result)


def _crossed_with_last_turn(game: Game, user: str, ts: str, words: list[str]) -> bool:
    """A teammate who was still typing for the last clue can press Enter just after the next one appears."""
    if not game.turns:
        return False
    last = game.turns[-1]
    is_close = last["user"] != user and float(ts) - float(last["ts"]) < _CROSSING_SECONDS
    return is_close and _spellings(words) <= _spellings([*last["words"], *game.clues[len(game.turns) - 1][1]])


def _spellings(words: list[str]) -> set[str]:
    return {spelling(word) for word in words}


@routes.step("game.deadline")
def reach_deadline(tx: Tx, game_id: int) -> None:
    if (game := tx.get(Game, game_id)) and game.state == GameState.OPEN:
        wait_for_catch_up(tx, game.place)
        tx.enqueue("game.expire", {"game_id": game_id}, lane=game.place)  # behind answers that came in time


@routes.step("game.expire")
def expire(tx: Tx, game_id: int) -> None:
    if (game := tx.get(Game, game_id)) and game.state == GameState.OPEN and game.due_at <= tx.now:
        _end(tx, game, "Time's up.")


def _end(tx: Tx, game: Game, lead: str) -> None:
    abandon(tx, game.place)
    if game.turns:
        solution = "\n".join(f"• {escape(clue)}: {escape(', '.join(answers))}" for clue, answers in game.clues)
        tx.post(game.place, message(f"{lead}\nThe answers were:\n{solution}"))
    tx.emit(GameOver(game))


def possible_points(game: Game) -> int:
    return sum(len(answers) for _, answers in game.clues)


@routes.on(BackOnline)
def catch_up_on_practice(tx: Tx, _: BackOnline) -> None:
    """A team's channel is caught up on with its season."""
    practising = tx.db.scalars(tx.select(Game).where(Game.state == GameState.OPEN, Game.round_id.is_(None)))
    catch_up(tx, {game.place: game.due_at - TIME_LIMIT for game in practising})


@routes.on(ForgetPerson)
def forget_practice(tx: Tx, forget: ForgetPerson) -> None:
    for game in tx.db.scalars(tx.select(Game).where(Game.place == forget.user)).all():
        tx.db.delete(game)
