"""Places late messages, remembers the gap to catch up on, protects a team's rules, and never reuses an id."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

_JSON = sa.JSON(none_as_null=True)
_NEW_COLUMNS = {
    "games": ("counts_until", sa.DateTime()),
    "pools": ("active_at", sa.DateTime()),
    "rounds": ("ends_at", sa.DateTime()),
    "seasons": ("earlier_rules", _JSON),
    "teams": ("protected", _JSON),
}
# Old buttons may name rows that were deleted before this, so new ids start well past the highest. Studies are spared
# that, since people read their numbers.
_SKIPPING = ("pools", "pool_periods", "pool_seats", "pool_teams", "rounds", "seasons", "study_teams")
_SKIP = 1_000_000
_OTHERS = (
    *("games", "pool_members", "pool_ratings", "pool_verdicts", "pool_wishes", "posts", "receipts", "scores"),
    *("studies", "study_participants", "teams", "votes"),
)


def upgrade() -> None:
    op.create_table(
        "intake",
        sa.Column("id", sa.Integer(), nullable=False, autoincrement=False),
        sa.Column("complete_until", sa.DateTime(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_intake")),
    )
    for table, (name, kind) in _NEW_COLUMNS.items():
        op.add_column(table, sa.Column(name, kind, nullable=True))
    connection = op.get_bind()
    is_sqlite = connection.dialect.name == "sqlite"
    for table in (*_SKIPPING, *_OTHERS) if is_sqlite else ():
        with op.batch_alter_table(table, recreate="always", table_kwargs={"sqlite_autoincrement": True}):
            pass
    for table in _SKIPPING if connection.scalar(sa.text("SELECT count(*) FROM workspaces")) else ():
        last = f"(SELECT coalesce(max(id), 0) + {_SKIP} FROM {table})"
        if is_sqlite:
            op.execute(f"DELETE FROM sqlite_sequence WHERE name = '{table}'")
            op.execute(f"INSERT INTO sqlite_sequence VALUES ('{table}', {last})")
        else:  # the rows may have come from SQLite, in a backup
            op.execute(f"SELECT setval(pg_get_serial_sequence('{table}', 'id'), {last})")
