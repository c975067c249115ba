"""Studies: the lobby, the conditions and the analysis."""

from bot.app import Routes
from bot.study import closing, dropouts, enrolment, forming, lobby, organising, results, roles, status, survey, teams

# The help lists commands in this order.
_PARTS = (organising, lobby, dropouts, enrolment, status, results)
routes = Routes(*(part.routes for part in (*_PARTS, closing, forming, roles, survey, teams)))
