"""Boards of the word game, as dealt."""

from datetime import datetime
from enum import StrEnum, auto
from typing import Any

from sqlalchemy import Index
from sqlalchemy.orm import Mapped, mapped_column, relationship

from bot.store.tables.base import Owned, parent
from bot.store.tables.coaching import Round


class GameState(StrEnum):
    OPEN = auto()
    PAUSED = auto()
    OVER = auto()


class Game(Owned):
    """One board. It keeps its own copy of the clues, so a new boards file disturbs no game."""

    __tablename__ = "games"
    __table_args__ = (Index(None, "workspace_id", "place"),)

    place: Mapped[str]  # a channel, or a person who practises alone
    round_id: Mapped[int | None] = parent("rounds")  # None for practice
    board_key: Mapped[str]
    words: Mapped[list[Any]]  # in the order shown
    clues: Mapped[list[Any]]  # [[clue, [answer]]]
    turns: Mapped[list[Any]] = mapped_column(default=list)  # [{"words", "points", "user", "ts"}], one per answer
    state: Mapped[GameState] = mapped_column(default=GameState.OPEN)
    due_at: Mapped[datetime]
    paused_at: Mapped[datetime | None]
    counts_until: Mapped[datetime | None]  # once over: an answer sent before this still counts, however late it comes

    round: Mapped[Round | None] = relationship()

    @property
    def points(self) -> int:
        return sum(turn["points"] for turn in self.turns)
