"""The welcome, and its two optional questions. The answers are never shown, even to the person who gave them."""

from sqlalchemy import delete

from bot.app import Request, Role, Routes, Tx
from bot.app.options import Option, inputs, read_options
from bot.errors import Refusal
from bot.pools.messages import pool_button
from bot.pools.queries import require_member
from bot.slack import blocks
from bot.slack.blocks import Message, Modal, button, message
from bot.store.tables.pools import Pool, Wish

routes = Routes()

_QUESTIONS = (
    Option("pick", "Whom do you already work well with?", people=5, hint="Up to 5. It gives me a head start."),
    Option("avoid", "Anyone you'd rather not be placed with?", people=3, hint="Up to 3. I won't put you together."),
)


def welcome(pool: Pool) -> Message:
    return message(
        f"You're in the pool of <#{pool.channel}>, so I'll place you in a team when teams are next formed. "
        "Later I'll ask how it was to work with each teammate, and use that to form better teams.\n"
        "Two optional questions help me get the first ones right.",
        pool_button(pool, "Answer two questions", "survey", style="primary"),
        pool_button(pool, "Leave the pool", "leave"),
        note="I never show your answers or ratings to anyone, including the organiser and admins.",
    )


@routes.command(
    "pool survey", Role.POOL_MEMBER, "", "Say in private whom you work well with, or would rather not", anywhere=True
)
def open_survey(tx: Tx, request: Request) -> Modal:
    pool, member = require_member(tx, request)
    note = (
        "Both are optional, and I never show your answers. People do see the teams, so in a very small pool, "
        "or if you suddenly part from a teammate, someone might guess."
    )
    shown = [blocks.context(note), *inputs(_QUESTIONS, {})]
    if member.surveyed_at:
        clear = button("Clear my answers", "pool.survey.clear", pool=pool.id)
        shown.append(blocks.section("New names replace your earlier answer. An empty box keeps it.", clear))
    return Modal("Your teammates", shown, form="pool.survey", state={"pool": pool.id})


@routes.form("pool.survey", Role.POOL_MEMBER)
def answer(tx: Tx, request: Request) -> Message:
    pool, member = require_member(tx, request)
    answers = {kind: named for kind, named in read_options(_QUESTIONS, request.arguments).items() if named}
    for kind, named in answers.items():
        if request.user in named:
            raise Refusal("That includes you. Name only other people.", field=kind)
    if set(answers.get("pick", ())) & set(answers.get("avoid", ())):
        raise Refusal("Someone is in both boxes. Take them out of one.", field="avoid")
    for kind, named in answers.items():
        replaced = (Wish.kind == kind) | Wish.other.in_(named)
        tx.db.execute(delete(Wish).where(Wish.pool_id == pool.id, Wish.user == request.user, replaced))
        for other in named:
            tx.add(Wish(pool_id=pool.id, user=request.user, other=other, kind=kind))
    member.surveyed_at, member.silences = tx.now, 0
    return message("Thank you. I'll go by that whenever I form teams. `/robot pool survey` changes it.")


@routes.action("pool.survey.clear", Role.POOL_MEMBER)
def clear(tx: Tx, request: Request) -> Message:
    pool, _ = require_member(tx, request)
    tx.db.execute(delete(Wish).where(Wish.pool_id == pool.id, Wish.user == request.user))
    return message("Done. I've cleared both of your answers.")
