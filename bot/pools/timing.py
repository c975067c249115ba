"""A pool's deadlines: when teams are next formed, and when their people are asked for ratings."""

from datetime import timedelta

from bot.app import Tx
from bot.coaching.schedule import parse_schedule
from bot.pools.settings import settings_of
from bot.store.tables.pools import Period, Pool, PoolState

_LONGEST_LEAD = timedelta(days=3)  # so a week that ends on Monday asks on Friday


def set_schedule(tx: Tx, pool: Pool, *, for_new_teams: bool = False) -> None:
    """Count the next forming from now. Teams formed just before their usual time are spared that one."""
    key = f"pool:{pool.id}:due"
    pool.due_at = None
    tx.cancel(key)
    if pool.state == PoolState.RUNNING and (every := settings_of(pool).every):
        schedule, zone = parse_schedule(every), settings_of(pool).tz or "UTC"
        due = schedule.next_after(tx.now, zone)
        following = schedule.next_after(due, zone)
        pool.due_at = following if for_new_teams and due - tx.now < (following - due) / 4 else due
        tx.enqueue("pool.due", {"pool_id": pool.id}, at=pool.due_at, key=key)


def plan_asking(tx: Tx, period: Period) -> None:
    """With no schedule the period may end at any moment, so people are asked at once."""
    due, at = period.pool.due_at, None
    if due and period.opened_at:
        at = due - min(_LONGEST_LEAD, (due - period.opened_at) * 0.45)
    tx.enqueue("pool.ask", {"period_id": period.id}, at=at, key=f"pool:{period.pool_id}:ask")
