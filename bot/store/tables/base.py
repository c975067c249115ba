"""What all tables share."""

from datetime import UTC, datetime
from enum import StrEnum
from typing import Any

from sqlalchemy import JSON, BigInteger, DateTime, Dialect, Double, Enum, ForeignKey, Integer, MetaData, TypeDecorator
from sqlalchemy.orm import DeclarativeBase, Mapped, mapped_column

Json = dict[str, Any]

# SQLite numbers rows by itself only in a column of type INTEGER, which there has 64 bits anyway.
BigId = BigInteger().with_variant(Integer, "sqlite")


class UtcDateTime(TypeDecorator[datetime]):
    """Aware in Python and UTC in the database; SQLite has no zones of its own."""

    impl = DateTime
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.astimezone(UTC).replace(tzinfo=None)

    def process_result_value(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.replace(tzinfo=UTC)


class Base(DeclarativeBase):
    """A JSON column notices only assignment: replace its value, never change it in place."""

    metadata = MetaData(
        naming_convention={
            "pk": "pk_%(table_name)s",
            "fk": "fk_%(table_name)s_%(column_0_name)s",
            "uq": "uq_%(table_name)s_%(column_0_N_name)s",
            "ix": "ix_%(table_name)s_%(column_0_N_name)s",
        }
    )
    type_annotation_map = {  # noqa: RUF012
        datetime: UtcDateTime,
        float: Double,
        StrEnum: Enum(StrEnum, native_enum=False, length=None, values_callable=list),  # stored as plain text
        Json: JSON(none_as_null=True),
        list[Any]: JSON(none_as_null=True),
    }


class Owned(Base):
    """A row that belongs to one workspace, and is deleted with it.

    Buttons and jobs name rows by id, so none may be used again: a migration must give SQLite `sqlite_autoincrement`.
    """

    __abstract__ = True

    id: Mapped[int] = mapped_column(BigId, primary_key=True, sort_order=-2)
    workspace_id: Mapped[str] = mapped_column(
        ForeignKey("workspaces.id", ondelete="CASCADE"), index=True, sort_order=-1
    )


def parent(table: str, *, index: bool = True) -> Mapped[Any]:
    """A column that names a row of `table`, whose deletion takes this row with it."""
    return mapped_column(BigId, ForeignKey(f"{table}.id", ondelete="CASCADE"), index=index)
