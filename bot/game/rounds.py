"""Ties the game to a season: a board per round, whose total is the round's score."""

from bot.app import Only, Request, Role, Routes, Tx
from bot.coaching.queries import open_season, require_running, require_season
from bot.coaching.roles import steerers
from bot.coaching.scores import combine_scores
from bot.coaching.seasons import close_round
from bot.coaching.signals import RoundCutShort, RoundOpened, SeasonEnded, SeasonPaused, SeasonResumed
from bot.coaching.steering import begin
from bot.errors import Refusal
from bot.game import play
from bot.slack import blocks
from bot.slack.blocks import Message, command_button, message
from bot.slack.text import when
from bot.store.tables.base import Json
from bot.store.tables.coaching import Round, Score, Season
from bot.store.tables.game import Game, GameState

routes = Routes()


@routes.limit(Role.DEALER)
def limit_dealing(tx: Tx, request: Request) -> Only | None:
    season = open_season(tx, request.channel)
    return steerers(season) if season and not season.is_fixed else None


@routes.command("game start", Role.DEALER, "", "Play a word game together; its points are the score")
def start_game(tx: Tx, request: Request) -> None:
    if not open_season(tx, request.channel):
        begin(tx, request, playing=True)
        return
    season = require_running(require_season(tx, request))
    if request.text:
        raise Refusal("A season is already under way, so leave the options out. `/robot settings` changes them.")
    if play.current_game(tx, request.channel):
        raise Refusal("A board is already open. `/robot game` shows it.")
    if season.current.score is not None:
        raise Refusal("This round already has a score. End it with `/robot next`, then start the game.")
    play_round(tx, season)


@routes.command("game stop", Role.STEERER)
def stop_game(tx: Tx, request: Request) -> None:
    season = require_season(tx, request)
    if not season.playing:
        raise Refusal("No game is being played here. `/robot game start` deals a board.")
    season.playing = season.current.played = False
    play.abandon(tx, request.channel)
    text = f"<@{request.user}> stopped the game, so this board won't count. The season goes on with your own scores."
    tx.post(request.channel, message(text, command_button("Play again", "game start")))


@routes.command("submit", Role.ANYONE, anywhere=True)
def explain_submit(tx: Tx, request: Request) -> Message:
    return message("Post your answer as a message, so that the team sees it: `!submit word, word`.")


@routes.command("game", Role.ANYONE)
def show_game(tx: Tx, request: Request) -> Message:
    minutes = play.TIME_LIMIT.seconds // 60
    about = f"In the word game, you have {minutes} minutes to agree which words on a board go with each clue."
    return blocks.of_blocks(game_status(tx, request) or message(about, command_button("Play", "game start")).blocks)


@routes.status
def game_status(tx: Tx, request: Request) -> list[Json]:
    game = play.current_game(tx, request.channel)
    if not game or game.state != GameState.OPEN:
        return []
    text = f"{play.clue_text(game)}\nAnswer with `!submit word, word` by {when(game.due_at)}."
    may_stop = game.round and not game.round.season.is_fixed
    return message(text, *([command_button("Stop the game", "game stop")] if may_stop else [])).blocks


def play_round(tx: Tx, season: Season) -> None:
    """Deal a board for the current round. Each later round then gets its own."""
    season.playing = True
    game = play.deal(tx, season.team.channel, season.current)
    season.top_score = max(season.top_score or 0, play.possible_points(game))


@routes.on(play.GameOver)
def score_round(tx: Tx, over: play.GameOver) -> None:
    game, round_ = over.game, over.game.round
    if not round_:
        return
    season = round_.season
    if not game.turns:
        season.playing = False
        text = "Time's up, and nobody answered, so that board doesn't count. Play again whenever you're ready."
        tx.post(game.place, message(text, command_button("Play again", "game start")))
        return
    _record_points(tx, round_, game)
    season.playing = not season.every  # on a schedule, the next round is not today's
    close_round(tx, season, f"You scored {game.points} out of {play.possible_points(game)}.")


@routes.on(RoundCutShort)
def keep_points_so_far(tx: Tx, cut: RoundCutShort) -> None:
    if (game := play.current_game(tx, cut.season.team.channel)) and game.turns:
        _record_points(tx, cut.season.current, game)


def _record_points(tx: Tx, round_: Round, game: Game) -> None:
    tx.add(Score(team_id=round_.season.team_id, round=round_, value=game.points, given_at=tx.now))
    combine_scores(tx, round_)


@routes.on(RoundOpened)
def deal_for_round(tx: Tx, opened: RoundOpened) -> None:
    if opened.season.playing:
        play_round(tx, opened.season)


@routes.on(SeasonPaused)
def pause_with_season(tx: Tx, paused: SeasonPaused) -> None:
    if game := play.current_game(tx, paused.season.team.channel):
        play.pause_game(tx, game)


@routes.on(SeasonResumed)
def resume_with_season(tx: Tx, resumed: SeasonResumed) -> None:
    if game := play.current_game(tx, resumed.season.team.channel):
        play.resume_game(tx, game)


@routes.on(SeasonEnded)
def end_with_season(tx: Tx, ended: SeasonEnded) -> None:
    play.abandon(tx, ended.season.team.channel)
