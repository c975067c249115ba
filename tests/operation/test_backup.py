"""Backups, restores, and the move between databases. With TEST_DATABASE_URL, one end of each is PostgreSQL."""

import shutil
import sqlite3
import stat
from contextlib import closing
from datetime import UTC, datetime

import pytest
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext
from sqlalchemy import inspect, text

from bot.demo.stage import ManualClock, Stage
from bot.resources import MIGRATIONS
from bot.simulator import LocalSlack
from bot.store import backup
from bot.store.database import Database
from bot.store.schema import migrate, revision_of
from bot.store.tables import Base
from bot.store.tables.core import Receipt, Workspace
from tests.helpers import play, rounds_opened, scores
from tests.operation.hosting import contents, use_every_feature

LATER_MIGRATION = """
import sqlalchemy as sa
from alembic import op

revision, down_revision = "later", "{head}"


def upgrade():
    is_sqlite = op.get_bind().dialect.name == "sqlite"
    with op.batch_alter_table("workspaces", recreate="always" if is_sqlite else "auto") as t:
        t.add_column(sa.Column("plan", sa.String(), nullable=False, server_default="free"))
"""


def start_season(slack, workspace, clock, url):
    with closing(Stage(slack, workspace, clock, url)):
        team = workspace.add_channel("team", [ana := workspace.add_person("ana")])
        ana.command(team, '/robot start every="friday 16:00" policy=bandit')
        play(ana, team, 0.1, 0.2)
    return team, ana


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    folder, clock = tmp_path_factory.mktemp("original"), ManualClock(datetime(2027, 3, 1, tzinfo=UTC))
    url = f"sqlite:///{folder / 'first.db'}"
    with LocalSlack(clock) as slack:
        start_season(slack, slack.add_workspace(), clock, url)
    with closing(Database(url)) as database:
        backup.back_up(database, folder / "saved.db")
    return folder, contents(url)


@pytest.fixture
def saved(original, tmp_path):
    """The rows of first.db, which has a season under way, and of its backup saved.db."""
    shutil.copytree(original[0], tmp_path, dirs_exist_ok=True)
    return original[1]


@pytest.fixture
def later_release(monkeypatch, tmp_path):
    """Call it, and the migrations have one more step."""

    def arrive():
        with closing(Database(f"sqlite:///{tmp_path / 'first.db'}")) as database, database.reading() as db:
            head = revision_of(db.connection())
        folder = shutil.copytree(MIGRATIONS, tmp_path / "migrations")
        (folder / "versions" / "later.py").write_text(LATER_MIGRATION.format(head=head))
        monkeypatch.setattr("bot.store.schema.MIGRATIONS", folder)

    return arrive


def as_restored(stored):
    return stored | {"jobs": [job | {"unsure": True} for job in stored["jobs"]]}


def test_models_and_migrations_agree(empty_database_url):
    with closing(Database(empty_database_url)) as database:
        assert (migrate(database), migrate(database)) == (True, False)
        with database.engine.connect() as connection:
            context = MigrationContext.configure(connection, opts={"compare_server_default": True})
            assert compare_metadata(context, Base.metadata) == []
            for table in Base.metadata.sorted_tables:  # Alembic does not compare primary keys
                key = inspect(connection).get_pk_constraint(table.name)["constrained_columns"]
                assert key == [column.name for column in table.primary_key]


def test_every_row_of_a_workspace_is_deleted_with_it():
    for name, table in Base.metadata.tables.items():
        if name not in ("workspaces", "oauth_states", "intake"):
            [key] = table.c.workspace_id.foreign_keys
            assert (name, key.target_fullname, key.ondelete) == (name, "workspaces.id", "CASCADE")


def test_a_season_moves_to_another_database_and_carries_on(cli, empty_database_url, slack, acme, clock):
    team, ana = start_season(slack, acme, clock, "sqlite:///first.db")
    saved = contents("sqlite:///first.db")
    cli("backup", "saved.db", DATABASE_URL="sqlite:///first.db")
    assert "Restored" in cli("restore", "saved.db", DATABASE_URL=empty_database_url).out
    assert contents(empty_database_url) == as_restored(saved)
    with closing(Stage(slack, acme, clock, empty_database_url)) as stage:
        stage.wait(days=5)
        ana.say(team, "score: 9")
        stage.wait(days=7)
        assert (rounds_opened(team), scores(stage, team)) == ([0, 1, 2], [pytest.approx(0.15), 9, None])
    # Finished jobs left no rows, and their ids are not used again.
    assert min(job["id"] for job in contents(empty_database_url)["jobs"]) > max(job["id"] for job in saved["jobs"])


def test_there_and_back_changes_nothing(saved, cli, empty_database_url, tmp_path):
    with closing(sqlite3.connect(tmp_path / "saved.db")) as file, file:
        file.execute("UPDATE sqlite_sequence SET seq = 5000000000 WHERE name = 'jobs'")
    cli("migrate", DATABASE_URL=empty_database_url)
    cli("restore", "saved.db", DATABASE_URL=empty_database_url)
    cli("backup", "again.db", DATABASE_URL=empty_database_url)
    cli("restore", "again.db", DATABASE_URL="sqlite:///back.db")
    assert contents("sqlite:///back.db") == as_restored(saved)
    with closing(sqlite3.connect(tmp_path / "back.db")) as file:
        assert file.execute("SELECT seq FROM sqlite_sequence WHERE name = 'jobs'").fetchall() == [(5_000_000_000,)]


def test_every_features_rows_come_through(stage, acme, team, admin, ana, ben, cy, cli, database_url):
    use_every_feature(stage, acme, team, admin, ana, ben, cy)
    cli("backup", "saved.db", DATABASE_URL=database_url)
    cli("restore", "saved.db", DATABASE_URL="sqlite:///new.db")
    assert contents("sqlite:///new.db") == as_restored(contents(database_url))


def test_a_backup_is_one_private_file_and_never_overwrites(saved, cli, tmp_path):
    (tmp_path / "folder").mkdir()
    cli("backup", "folder", DATABASE_URL="sqlite:///first.db")
    [file] = (tmp_path / "folder").iterdir()
    written = file.read_bytes()
    assert stat.S_IMODE(file.stat().st_mode) == 0o600
    assert "already exists" in cli("backup", file, DATABASE_URL="sqlite:///first.db").error
    assert "cannot be written" in cli("backup", "nowhere/x.db", DATABASE_URL="sqlite:///first.db").error
    assert file.read_bytes() == written


def test_a_backup_of_nothing_is_refused_and_leaves_nothing(cli, tmp_path):
    assert "There is no database" in cli("backup").error
    assert list(tmp_path.iterdir()) == []
    (tmp_path / "coordination-robot.db").touch()
    assert "holds nothing" in cli("backup").error
    assert list(tmp_path.glob("*backup*")) == []


def test_a_backup_shows_one_moment_while_the_bot_writes(stage, acme, database_url, tmp_path, monkeypatch):
    before, last_id = contents(database_url), backup._last_id
    numbers = iter(range(1000))

    def write_between_tables(*arguments):
        with stage.runtime.database.writing() as db:
            db.add(Workspace(id=(name := f"T{next(numbers)}")))
            db.flush()
            db.add(Receipt(workspace_id=name, key="new", created_at=stage.clock()))
        return last_id(*arguments)

    monkeypatch.setattr(backup, "_last_id", write_between_tables)
    with closing(Database(database_url)) as database:
        backup.back_up(database, tmp_path / "saved.db")
    assert len(contents(database_url)["receipts"]) > 5
    assert contents(f"sqlite:///{tmp_path / 'saved.db'}") == before


def test_a_restore_never_overwrites(saved, cli, empty_database_url):
    cli("restore", "saved.db", DATABASE_URL=empty_database_url)
    assert "already holds data" in cli("restore", "saved.db", DATABASE_URL=empty_database_url).error
    assert contents(empty_database_url) == as_restored(saved)


@pytest.mark.parametrize(
    ("damage", "complaint"),
    [
        (lambda whole: whole[: len(whole) // 2], "damaged"),
        (lambda whole: b"", "not a backup"),
        (lambda whole: b'{"format": 1, "teams": []}' * 10, "not a backup"),
        ("DELETE FROM teams", "damaged"),
        ("UPDATE rounds SET structure = '{'", "damaged"),
        ("DROP TABLE receipts", "not restored"),
        ("UPDATE alembic_version SET version_num = 'future'", "newer release"),
    ],
)
def test_a_bad_file_restores_nothing(saved, cli, empty_database_url, tmp_path, damage, complaint):
    path = tmp_path / "saved.db"
    if callable(damage):
        path.write_bytes(damage(path.read_bytes()))
    else:
        with closing(sqlite3.connect(path)) as file, file:
            file.execute(damage)
    assert complaint in cli("restore", path, DATABASE_URL=empty_database_url).error
    with closing(Database(empty_database_url)) as database:
        assert inspect(database.engine).get_table_names() == []


def test_a_later_release_restores_and_backs_up_an_earlier_ones_data(saved, cli, empty_database_url, later_release):
    later_release()
    assert not cli("backup", "before-upgrade.db", DATABASE_URL="sqlite:///first.db").failed
    cli("migrate", DATABASE_URL=empty_database_url)
    assert not cli("restore", "before-upgrade.db", DATABASE_URL=empty_database_url).failed
    assert contents(empty_database_url) == as_restored(saved)
    with closing(Database(empty_database_url)) as database, database.reading() as db:
        assert db.scalar(text("SELECT plan FROM workspaces")) == "free"


def test_a_migration_that_rebuilds_a_table_keeps_its_childrens_rows(saved, cli, later_release):
    later_release()
    assert "now up to date" in cli("migrate", DATABASE_URL="sqlite:///first.db").out
    assert contents("sqlite:///first.db") == saved
