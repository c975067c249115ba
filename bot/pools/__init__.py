"""Pools: form teams from a channel's people, learn from private ratings, and form better ones."""

from bot.app import Routes
from bot.pools import closing, drawing, messages, opening, pausing, review, roles, roster

# isort: split
from bot.pools import erasure, forming, membership, organising, ratings, status, survey

# The help lists commands in this order.
_PARTS = (organising, forming, status, ratings, survey, membership, erasure)
routes = Routes(
    *(part.routes for part in (*_PARTS, closing, drawing, messages, opening, pausing, review, roles, roster))
)
