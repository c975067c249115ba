"""Who holds a pool's roles."""

from bot.app import Only, Request, Role, Routes, Tx, nobody
from bot.app.channels import channel_info
from bot.app.permissions import access_of, channel_makers
from bot.pools.queries import find_member, pool_in, require_pool
from bot.slack.arguments import fold
from bot.store.tables.pools import Pool, PoolState

routes = Routes()

_NOT_IN_CHANNEL = "You're no longer in that pool's channel. Join the channel to be in the pool."


def can_organise(tx: Tx, channel: str, user: str) -> bool:
    return tx.user(user).is_full_member and not _is_shut_out(tx, channel, user)


def has_organiser(tx: Tx, pool: Pool) -> bool:
    return can_organise(tx, pool.channel, pool.organiser)


def _is_shut_out(tx: Tx, channel: str, user: str) -> bool:
    """Of a private channel. Where the bot itself is not in it, there is no telling."""
    return bool(channel_info(tx, channel).get("is_private")) and channel not in tx.channels_of(user)


def organisers(tx: Tx, pool: Pool, request: Request) -> Only:
    if request.user == pool.organiser:
        if not tx.user(request.user).is_full_member:
            return nobody("Sorry, guests can't organise a pool, since it creates channels. Please ask an admin.")
        if request.channel != pool.channel and _is_shut_out(tx, pool.channel, request.user):
            return Only((), _NOT_IN_CHANNEL)
    return Only([pool.organiser], "Sorry, only this pool's organiser or a workspace admin can do that.")


@routes.limit(Role.POOL_STARTER)
def limit_starting(tx: Tx, request: Request) -> Only | None:
    pool = pool_in(tx, request.channel)
    if not pool or pool.state != PoolState.PAUSED or not has_organiser(tx, pool):
        return channel_makers(tx, request.user, "a pool", access_of(tx.workspace).pools)
    return Only(
        [pool.organiser], "This channel's pool is paused. Its organiser or a workspace admin can start it again."
    )


@routes.limit(Role.POOL_ORGANISER)
def limit_organising(tx: Tx, request: Request) -> Only:
    return organisers(tx, require_pool(tx, request), request)


@routes.limit(Role.POOL_RATER)
def limit_asking_everyone(tx: Tx, request: Request) -> Only | None:
    return limit_organising(tx, request) if fold(request.text) == "everyone" else None


@routes.limit(Role.POOL_MEMBER)
def limit_to_members(tx: Tx, request: Request) -> Only | None:
    pool = require_pool(tx, request)
    member = find_member(tx, pool, request.user)
    if request.channel == pool.channel or (member and not member.left_at):
        return None
    return nobody(_NOT_IN_CHANNEL)


@routes.limit(Role.POOL_VIEWER)
def limit_viewing(tx: Tx, request: Request) -> Only | None:
    pool = require_pool(tx, request)
    if request.channel != pool.channel and _is_shut_out(tx, pool.channel, request.user):
        return Only((), _NOT_IN_CHANNEL)
    return limit_to_members(tx, request) and Only([pool.organiser], _NOT_IN_CHANNEL)
