"""Studies, their teams and the people who opted in."""

from datetime import datetime
from enum import StrEnum, auto
from typing import Any

from sqlalchemy import ForeignKey, Index, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column, relationship

from bot.store.tables.base import BigId, Json, Owned, parent
from bot.store.tables.coaching import Season


class StudyState(StrEnum):
    OPEN = auto()
    CLOSED = auto()  # its last teams are finishing
    ENDED = auto()


class Task(StrEnum):
    GAME = auto()  # formed in the lobby
    OWN = auto()  # enrolled, and posts its own scores


class StudyTeamState(StrEnum):
    FORMING = auto()
    PLAYING = auto()
    FINISHED = auto()
    DROPPED = auto()
    VOID = auto()  # ended before Round 1


class ParticipantState(StrEnum):
    PRACTISING = auto()
    WAITING = auto()
    PLACED = auto()
    AWAY = auto()  # may come back
    DONE = auto()  # may not


class Study(Owned):
    __tablename__ = "studies"

    channel: Mapped[str]  # the lobby
    state: Mapped[StudyState]
    settings: Mapped[Json]
    choices: Mapped[Json]  # {dimension: [value]} on offer at the start
    # {condition: {answer: count}}. No answer is ever stored with a person or a team.
    again: Mapped[Json] = mapped_column(default=dict)
    organiser: Mapped[str | None]  # None once forgotten
    started_at: Mapped[datetime]
    ended_at: Mapped[datetime | None]

    teams: Mapped[list["StudyTeam"]] = relationship(
        back_populates="study", order_by="StudyTeam.number", passive_deletes=True
    )


class StudyTeam(Owned):
    __tablename__ = "study_teams"
    __table_args__ = (UniqueConstraint("study_id", "number"), UniqueConstraint("season_id"))

    study_id: Mapped[int] = parent("studies", index=False)
    number: Mapped[int]
    task: Mapped[Task]
    state: Mapped[StudyTeamState]
    condition: Mapped[str | None]  # None until it starts
    season_id: Mapped[int | None] = mapped_column(BigId, ForeignKey("seasons.id", ondelete="SET NULL"))
    settings: Mapped[Json] = mapped_column(default=dict)  # those in force, kept for the analysis
    settings_before: Mapped[Json] = mapped_column(default=dict)  # the team's own, given back at the end
    notes: Mapped[list[Any]] = mapped_column(default=list)  # codes for what did not go to plan
    respondents: Mapped[list[Any] | None]  # who has answered, while the closing question is open; else None
    answers: Mapped[int] = mapped_column(default=0)

    study: Mapped[Study] = relationship(back_populates="teams")
    season: Mapped[Season | None] = relationship()


class Participant(Owned):
    __tablename__ = "study_participants"
    __table_args__ = (UniqueConstraint("study_id", "person"), Index(None, "workspace_id", "person"))

    study_id: Mapped[int] = parent("studies", index=False)
    person: Mapped[str]
    state: Mapped[ParticipantState]
    agreed_at: Mapped[datetime]
    has_practised: Mapped[bool] = mapped_column(default=False)
    waiting_since: Mapped[datetime | None]
    team_id: Mapped[int | None] = mapped_column(BigId, ForeignKey("study_teams.id", ondelete="SET NULL"), index=True)
    channels: Mapped[list[Any]] = mapped_column(default=list)  # where they have seen boards

    study: Mapped[Study] = relationship()
    team: Mapped[StudyTeam | None] = relationship()
