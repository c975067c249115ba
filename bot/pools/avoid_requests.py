"""Keeps wishes to stay apart without giving them away.

An organiser who could put any two people together, except where one had objected, could read the objections off the
refusals. So some requests are refused at random, and a refusal sticks to its pairs: asking again, in any form, gets
the same answer whether or not there is a wish.
"""

from collections.abc import Iterable
from itertools import combinations

from sqlalchemy import func, select

from bot.app import Tx
from bot.store.tables.pools import Member, Period, Pool, Verdict, Wish, WishKind

Pair = tuple[str, str]

DECOY_CHANCE = 0.2
WHY_REFUSED = (
    "To protect people's private answers, I turn down about one such request in five at random, "
    "and never say which those are."
)


def pairs_in(groups: Iterable[Iterable[str]]) -> set[Pair]:
    return {pair for group in groups for pair in combinations(sorted(group), 2)}


def avoided_pairs(tx: Tx, pool: Pool) -> set[Pair]:
    return pairs_in(
        tx.db.execute(select(Wish.user, Wish.other).where(Wish.pool_id == pool.id, Wish.kind == WishKind.AVOID))
    )


def allows(tx: Tx, pool: Pool, pairs: set[Pair]) -> bool:
    """Whether the organiser may put all of these pairs together. Commit the transaction, whatever the answer."""
    verdicts = _verdicts(tx, pool, pairs)
    if not all(verdict.allowed for verdict in verdicts.values()):
        return False
    surveyed = select(Member.user, Member.surveyed_at).where(Member.pool_id == pool.id, Member.surveyed_at.is_not(None))
    if not tx.db.execute(surveyed.limit(1)).first():  # the organiser can see that nobody has answered
        return True
    people = {person for pair in pairs for person in pair}
    answered = {user: at for user, at in tx.db.execute(surveyed.where(Member.user.in_(people))) if at}
    # A new answer may hold a new wish, which needs a new chance of a decoy to hide behind.
    unsettled = {
        pair
        for pair in pairs
        if pair not in verdicts or any(answered[one] >= verdicts[pair].decided_at for one in pair if one in answered)
    }
    is_decoy = bool(unsettled) and tx.rng.random() < DECOY_CHANCE
    is_allowed = not is_decoy and pairs.isdisjoint(avoided_pairs(tx, pool))
    _record(tx, pool, unsettled, is_allowed)
    return is_allowed


def note_seen_together(tx: Tx, pool: Pool, pairs: set[Pair]) -> None:
    """A draw has shown that these pairs have no wish between them, so refusing them would hide nothing."""
    for verdict in tx.db.scalars(select(Verdict).where(Verdict.pool_id == pool.id, ~Verdict.allowed)).all():
        if (verdict.first, verdict.second) in pairs:
            tx.db.delete(verdict)


def allow_return(tx: Tx, period: Period, pairs: set[Pair]) -> None:
    """Let a swap be undone: these pairs were in the draft, which kept every wish made before it was drawn."""
    assert period.drawn_at
    for first, second in pairs - _verdicts(tx, period.pool, pairs).keys():
        tx.add(Verdict(pool_id=period.pool_id, first=first, second=second, allowed=True, decided_at=period.drawn_at))


def is_outdated(tx: Tx, period: Period, teams: list[list[str]]) -> bool:
    """Whether a draft must be drawn again for answers that came after it; or, at random, as if it must."""
    latest = tx.db.scalar(select(func.max(Member.surveyed_at)).where(Member.pool_id == period.pool_id))
    is_decoy = bool(latest and period.drawn_at and latest > period.drawn_at) and tx.rng.random() < DECOY_CHANCE
    return is_decoy or breaks_a_wish(tx, period.pool, teams)


def breaks_a_wish(tx: Tx, pool: Pool, teams: list[list[str]]) -> bool:
    return not pairs_in(teams).isdisjoint(avoided_pairs(tx, pool))


def _verdicts(tx: Tx, pool: Pool, pairs: set[Pair]) -> dict[Pair, Verdict]:
    near = select(Verdict).where(Verdict.pool_id == pool.id, Verdict.first.in_({first for first, _ in pairs}))
    return {(row.first, row.second): row for row in tx.db.scalars(near) if (row.first, row.second) in pairs}


def _record(tx: Tx, pool: Pool, pairs: set[Pair], allowed: bool) -> None:
    known = _verdicts(tx, pool, pairs)
    for first, second in pairs:
        row = known.get((first, second)) or Verdict(pool_id=pool.id, first=first, second=second)
        row.workspace_id, row.allowed, row.decided_at = tx.workspace.id, allowed, tx.now
        tx.db.add(row)
