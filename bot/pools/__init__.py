"""Pools: form teams from a channel's people, learn from private ratings, and form better ones."""

from bot.pools import (
    closing,
    drawing,
    erasure,
    forming,
    notices,
    opening,
    organising,
    ratings,
    review,
    roster,
    status,
    survey,
    taking_part,
)
from bot.slack.routes import Routes

# The help lists commands in this order.
_PARTS = (organising, forming, status, ratings, survey, taking_part, erasure)
routes = Routes(*(part.routes for part in (*_PARTS, closing, drawing, notices, opening, review, roster)))
