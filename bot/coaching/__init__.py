"""Seasons, rounds, scores, pulses and reports."""

from bot.app import Routes
from bot.coaching import (
    changes,
    configure,
    dimension_editor,
    learning,
    membership,
    picks,
    pins,
    pulses,
    reports,
    roles,
    score_intake,
    seasons,
    status,
    steering,
)

# The help lists commands in this order.
_PARTS = (steering, score_intake, status, reports, picks, configure, dimension_editor, pins)
routes = Routes(*(part.routes for part in (*_PARTS, changes, learning, membership, pulses, roles, seasons)))
