"""Every table, a module per feature. Importing this package registers them all on `Base.metadata`."""

from bot.store.tables import coaching, core, game, installations, pools, study
from bot.store.tables.base import Base

__all__ = ["Base", "coaching", "core", "game", "installations", "pools", "study"]
