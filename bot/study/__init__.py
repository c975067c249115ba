"""Studies: the lobby, the conditions and the analysis."""

from bot.app.routes import Routes
from bot.study import closing, dropouts, enrolment, forming, guards, lobby, organising, results, status, survey, teams

# The help lists commands in this order.
_PARTS = (organising, lobby, dropouts, enrolment, status, results)
routes = Routes(*(part.routes for part in (*_PARTS, closing, forming, guards, survey, teams)))
