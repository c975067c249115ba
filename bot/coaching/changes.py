"""The buttons under a proposed change. Anyone in the team may press them: it is their way of working."""

from bot.app import Request, Role, Routes, Tx
from bot.coaching.dimensions import Dimension, allowed_values, dimensions_of
from bot.coaching.round_posts import instruction
from bot.errors import Refusal
from bot.slack.blocks import message
from bot.slack.text import escape
from bot.store.tables.coaching import Round

routes = Routes()


@routes.action("change.decline", Role.ANYONE)
def decline(tx: Tx, request: Request) -> None:
    round_, dimension, value = _proposed(tx, request)
    team = round_.season.team
    others = [name for name in allowed_values(dimension, tx.workspace, team) if name != value]
    if not others:
        raise Refusal("That is the only choice left for this team. `/robot status` shows what is pinned or banned.")
    team.bans = team.bans | {dimension.name: [*team.bans.get(dimension.name, ()), value]}
    before = _before(round_, dimension)
    instead = before if before in others else others[0]
    if round_.score is not None or round_.voters or round_.played:  # it was tried, so the result is its own
        round_.practised = round_.practised | {dimension.name: value}
    round_.structure = round_.structure | {dimension.name: instead}
    _settle(round_, dimension)
    dropped = "dropping the rule" if value == dimension.baseline.name else f"“{escape(dimension.label_of(value))}”"
    text = f"Understood. I won't suggest {dropped} to this team again."
    remedy = f"Keep *{escape(dimension.label)}* as it was." if instead == before else instruction(dimension, instead)
    tx.post(
        team.channel, message(f"{text}\n{remedy}", note="Whoever steers the season can undo this with `/robot unban`.")
    )


@routes.action("change.habit", Role.ANYONE)
def note_habit(tx: Tx, request: Request) -> None:
    """The rounds before were really played this way, so their results count for this value."""
    round_, dimension, value = _proposed(tx, request)
    team, before = round_.season.team, _before(round_, dimension)
    for earlier in reversed(round_.season.rounds[:-1]):
        if earlier.structure.get(dimension.name, dimension.baseline.name) != before:
            break
        earlier.practised = earlier.practised | {dimension.name: value}
    if before == dimension.baseline.name:
        team.habits = team.habits | {dimension.name: value}
    _settle(round_, dimension)
    label = escape(dimension.label_of(value))
    tx.post(
        team.channel, message(f"Good to know. I'll count your recent rounds as “{label}” too. Carry on as you are.")
    )


def _proposed(tx: Tx, request: Request) -> tuple[Round, Dimension, str]:
    round_ = tx.get(Round, request.state.get("round"))
    dimension = next((d for d in dimensions_of(tx.workspace) if d.name == request.state.get("dimension")), None)
    if not round_ or round_.closed_at or not dimension:
        raise Refusal("That round is over. To rule something out for good, use `/robot ban`.")
    if dimension.name not in round_.reasons:
        raise Refusal("Someone has already answered that one. `/robot status` shows what is in force.")
    return round_, dimension, round_.structure[dimension.name]


def _before(round_: Round, dimension: Dimension) -> str:
    return str(round_.season.rounds[-2].structure.get(dimension.name, dimension.baseline.name))


def _settle(round_: Round, dimension: Dimension) -> None:
    """It is no longer a change to explain, or to ask about."""
    round_.reasons = {name: reason for name, reason in round_.reasons.items() if name != dimension.name}
