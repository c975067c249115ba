"""The framework that features plug into: routes, permissions and transactions."""

from bot.app.permissions import Only, Role, nobody
from bot.app.request import Request, Viewer
from bot.app.routes import Routes
from bot.app.transaction import Tx

__all__ = ["Only", "Request", "Role", "Routes", "Tx", "Viewer", "nobody"]
