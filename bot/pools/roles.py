"""Who holds a pool's roles."""

from bot.app import Only, Request, Role, Routes, Tx, nobody
from bot.pools.queries import find_member, pool_in, require_pool
from bot.slack.arguments import fold
from bot.store.tables.pools import Pool, PoolState

routes = Routes()


def organisers(pool: Pool) -> Only:
    return Only([pool.organiser], "Sorry, only this pool's organiser or a workspace admin can do that.")


@routes.limit(Role.POOL_STARTER)
def limit_starting(tx: Tx, request: Request) -> Only | None:
    pool = pool_in(tx, request.channel)
    refusal = "This channel's pool is paused. Its organiser or a workspace admin can start it again."
    return Only([pool.organiser], refusal) if pool and pool.state is PoolState.PAUSED else None


@routes.limit(Role.POOL_ORGANISER)
def limit_organising(tx: Tx, request: Request) -> Only:
    return organisers(require_pool(tx, request))


@routes.limit(Role.POOL_RATER)
def limit_asking_everyone(tx: Tx, request: Request) -> Only | None:
    return limit_organising(tx, request) if fold(request.text) == "everyone" else None


@routes.limit(Role.POOL_MEMBER)
def limit_to_members(tx: Tx, request: Request) -> Only | None:
    pool = require_pool(tx, request)
    member = find_member(tx, pool, request.user)
    if request.channel == pool.channel or (member and not member.left_at):
        return None
    return nobody("You're no longer in that pool's channel. Join the channel to be in the pool.")


@routes.limit(Role.POOL_VIEWER)
def limit_viewing(tx: Tx, request: Request) -> Only | None:
    limit = limit_to_members(tx, request)
    return limit and Only([require_pool(tx, request).organiser], limit.refusal)
