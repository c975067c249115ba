"""The first tables."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

_ID = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def upgrade() -> None:
    op.create_table(
        "oauth_states",
        sa.Column("state", sa.String(), nullable=False),
        sa.Column("expires_at", sa.DateTime(), nullable=False),
        sa.PrimaryKeyConstraint("state", name=op.f("pk_oauth_states")),
    )
    op.create_index(op.f("ix_oauth_states_expires_at"), "oauth_states", ["expires_at"], unique=False)
    op.create_table(
        "workspaces",
        sa.Column("id", sa.String(), nullable=False),
        sa.Column("settings", sa.JSON(none_as_null=True), nullable=False),
        sa.Column("dimensions", sa.JSON(none_as_null=True), nullable=True),
        sa.Column("pins", sa.JSON(none_as_null=True), nullable=False),
        sa.Column("bans", sa.JSON(none_as_null=True), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_workspaces")),
    )
    op.create_table(
        "installations",
        sa.Column("workspace_id", sa.String(), nullable=False),
        sa.Column("enterprise_id", sa.String(), nullable=True),
        sa.Column("bot_id", sa.String(), nullable=False),
        sa.Column("bot_user", sa.String(), nullable=False),
        sa.Column("scopes", sa.String(), nullable=False),
        sa.Column("sealed_token", sa.String(), nullable=True),
        sa.Column("token_digest", sa.String(), nullable=False),
        sa.Column("confirmed_at", sa.DateTime(), nullable=False),
        sa.Column("uninstalled_at", sa.DateTime(), nullable=True),
        sa.ForeignKeyConstraint(
            ["workspace_id"], ["workspaces.id"], name=op.f("fk_installations_workspace_id"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("workspace_id", name=op.f("pk_installations")),
    )
    op.create_table(
        "jobs",
        sa.Column("id", _ID, nullable=False),
        sa.Column("workspace_id", sa.String(), nullable=False),
        sa.Column("kind", sa.String(), nullable=False),
        sa.Column("payload", sa.JSON(none_as_null=True), nullable=False),
        sa.Column("lane", sa.String(), nullable=True),
        sa.Column("key", sa.String(), nullable=True),
        sa.Column("queue", sa.String(), nullable=False),
        sa.Column("state", sa.String(), nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("run_at", sa.DateTime(), nullable=True),
        sa.Column("claim", sa.String(), nullable=True),
        sa.Column("failures", sa.Integer(), nullable=False),
        sa.Column("unsure", sa.Boolean(), nullable=False),
        sa.Column("error", sa.String(), nullable=True),
        sa.Column("failed_at", sa.DateTime(), nullable=True),
        sa.ForeignKeyConstraint(
            ["workspace_id"], ["workspaces.id"], name=op.f("fk_jobs_workspace_id"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_jobs")),
        sa.UniqueConstraint("workspace_id", "key", name=op.f("uq_jobs_workspace_id_key")),
        sqlite_autoincrement=True,
    )
    op.create_index(op.f("ix_jobs_queue_run_at"), "jobs", ["queue", "run_at"], unique=False)
    op.create_index(op.f("ix_jobs_workspace_id"), "jobs", ["workspace_id"], unique=False)
    op.create_index(op.f("ix_jobs_workspace_id_lane_id"), "jobs", ["workspace_id", "lane", "id"], unique=False)
    op.create_table(
        "pools",
        sa.Column("id", _ID, nullable=False),
        sa.Column("workspace_id", sa.String(), nullable=False),
        sa.Column("channel", sa.String(), nullable=False),
        sa.Column("name", sa.String(), nullable=False),
        sa.Column("slack_team", sa.String(), nullable=True),
        sa.Column("organiser", sa.String(), nullable=False),
        sa.Column("state", sa.String(), nullable=False),
        sa.Column("settings", sa.JSON(none_as_null=True), nullable=False),
        sa.Column("started_at", sa.DateTime(), nullable=False),
        sa.Column("due_at", sa.DateTime(), nullable=True),
        sa.ForeignKeyConstraint(
            ["workspace_id"], ["workspaces.id"], name=op.f("fk_pools_workspace_id"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_pools")),
        sa.UniqueConstraint("workspace_id", "channel", name=op.f("uq_pools_workspace_id_channel")),
    )
    op.create_index(op.f("ix_pools_workspace_id"), "pools", ["workspace_id"], unique=False)
    op.create_table(
        "posts",
        sa.Column("id", _ID, nullable=False),
        sa.Column("workspace_id", sa.String(), nullable=False),
        sa.Column("ref", sa.String(), nullable=False),
        sa.Column("channel", sa.String(), nullable=False),
        sa.Column("ts", sa.String(), nullable=False),
        sa.ForeignKeyConstraint(
            ["workspace_id"], ["workspaces.id"], name=op.f("fk_posts_workspace_id"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_posts")),
        sa.UniqueConstraint("workspace_id", "ref", name=op.f("uq_posts_workspace_id_ref")),
    )
    op.create_index(op.f("ix_posts_workspace_id"), "posts", ["workspace_id"], unique=False)
    op.create_table(
        "receipts",
        sa.Column("id", _ID, nullable=False),
        sa.Column("workspace_id", sa.String(), nullable=False),
        sa.Column("key", sa.String(), nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.ForeignKeyConstraint(
            ["workspace_id"], ["workspaces.id"], name=op.f("fk_receipts_workspace_id"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_receipts")),
        sa.UniqueConstraint("workspace_id", "key", name=op.f("uq_receipts_workspace_id_key")),
    )
    op.create_index(op.f("ix_receipts_created_at"), "receipts", ["created_at"], unique=False)
    op.create_index(op.f("ix_receipts_workspace_id"), "receipts", ["workspace_id"], unique=False)
    op.create_table(
        "studies",
        sa.Column("id", _ID, nullable=False),
        sa.Column("workspace_id", sa.String(), nullable=False),
        sa.Column("channel", sa.String(), nullable=False),
        sa.Column("state", sa.String(), nullable=False),
        sa.Column("settings", sa.JSON(none_as_null=True), nullable=False),
        sa.Column("choices", sa.JSON(none_as_null=True), nullable=False),
        sa.Column("again", sa.JSON(none_as_null=True), nullable=False),
        sa.Column("organiser", sa.String(), nullable=True),
        sa.Column("started_at", sa.DateTime(), nullable=False),
        sa.Column("ended_at", sa.DateTime(), nullable=True),
        sa.ForeignKeyConstraint(
            ["workspace_id"], ["workspaces.id"], name=op.f("fk_studies_workspace_id"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_studies")),
    )
    op.create_index(op.f("ix_studies_workspace_id"), "studies", ["workspace_id"], unique=False)
    op.create_table(
        "teams",
        sa.Column("id", _ID, nullable=False),
        sa.Column("workspace_id", sa.String(), nullable=False),
        sa.Column("channel", sa.String(), nullable=False),
        sa.Column("settings", sa.JSON(none_as_null=True), nullable=False),
        sa.Column("pins", sa.JSON(none_as_null=True), nullable=False),
        sa.Column("bans", sa.JSON(none_as_null=True), nullable=False),
        sa.Column("habits", sa.JSON(none_as_null=True), nullable=False),
        sa.ForeignKeyConstraint(
            ["workspace_id"], ["workspaces.id"], name=op.f("fk_teams_workspace_id"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_teams")),
        sa.UniqueConstraint("workspace_id", "channel", name=op.f("uq_teams_workspace_id_channel")),
    )
    op.create_index(op.f("ix_teams_workspace_id"), "teams", ["workspace_id"], unique=False)
    op.create_table(
        "pool_members",
        sa.Column("id", _ID, nullable=False),
        sa.Column("workspace_id", sa.String(), nullable=False),
        sa.Column("pool_id", _ID, nullable=False),
        sa.Column("user", sa.String(), nullable=False),
        sa.Column("account", sa.String(), nullable=False),
        sa.Column("zone", sa.String(), nullable=True),
        sa.Column("checked_at", sa.DateTime(), nullable=True),
        sa.Column("seen_at", sa.DateTime(), nullable=False),
        sa.Column("left_at", sa.DateTime(), nullable=True),
        sa.Column("choice", sa.String(), nullable=False),
        sa.Column("back_in", sa.Integer(), nullable=False),
        sa.Column("silences", sa.Integer(), nullable=False),
        sa.Column("welcomed", sa.Boolean(), nullable=False),
        sa.Column("surveyed_at", sa.DateTime(), nullable=True),
        sa.ForeignKeyConstraint(["pool_id"], ["pools.id"], name=op.f("fk_pool_members_pool_id"), ondelete="CASCADE"),
        sa.ForeignKeyConstraint(
            ["workspace_id"], ["workspaces.id"], name=op.f("fk_pool_members_workspace_id"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_pool_members")),
        sa.UniqueConstraint("pool_id", "user", name=op.f("uq_pool_members_pool_id_user")),
    )
    op.create_index(op.f("ix_pool_members_workspace_id"), "pool_members", ["workspace_id"], unique=False)
    op.create_index(op.f("ix_pool_members_workspace_id_user"), "pool_members", ["workspace_id", "user"], unique=False)
    op.create_table(
        "pool_periods",
        sa.Column("id", _ID, nullable=False),
        sa.Column("workspace_id", sa.String(), nullable=False),
        sa.Column("pool_id", _ID, nullable=False),
        sa.Column("number", sa.Integer(), nullable=False),
        sa.Column("state", sa.String(), nullable=False),
        sa.Column("requested_by", sa.String(), nullable=False),
        sa.Column("draft", sa.JSON(none_as_null=True), nullable=True),
        sa.Column("draws", sa.Integer(), nullable=False),
        sa.Column("version", sa.Integer(), nullable=False),
        sa.Column("drawn_at", sa.DateTime(), nullable=True),
        sa.Column("home", sa.String(), nullable=True),
        sa.Column("opened_at", sa.DateTime(), nullable=True),
        sa.Column("prompted_at", sa.DateTime(), nullable=True),
        sa.Column("closed_at", sa.DateTime(), nullable=True),
        sa.Column("placed", sa.Integer(), nullable=False),
        sa.Column("raters", sa.Integer(), nullable=True),
        sa.Column("satisfaction", sa.Double(), nullable=True),
        sa.ForeignKeyConstraint(["pool_id"], ["pools.id"], name=op.f("fk_pool_periods_pool_id"), ondelete="CASCADE"),
        sa.ForeignKeyConstraint(
            ["workspace_id"], ["workspaces.id"], name=op.f("fk_pool_periods_workspace_id"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_pool_periods")),
        sa.UniqueConstraint("pool_id", "number", name=op.f("uq_pool_periods_pool_id_number")),
    )
    op.create_index(op.f("ix_pool_periods_workspace_id"), "pool_periods", ["workspace_id"], unique=False)
    op.create_table(
        "pool_verdicts",
        sa.Column("id", _ID, nullable=False),
        sa.Column("workspace_id", sa.String(), nullable=False),
        sa.Column("pool_id", _ID, nullable=False),
        sa.Column("first", sa.String(), nullable=False),
        sa.Column("second", sa.String(), nullable=False),
        sa.Column("allowed", sa.Boolean(), nullable=False),
        sa.Column("decided_at", sa.DateTime(), nullable=False),
        sa.ForeignKeyConstraint(["pool_id"], ["pools.id"], name=op.f("fk_pool_verdicts_pool_id"), ondelete="CASCADE"),
        sa.ForeignKeyConstraint(
            ["workspace_id"], ["workspaces.id"], name=op.f("fk_pool_verdicts_workspace_id"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_pool_verdicts")),
        sa.UniqueConstraint("pool_id", "first", "second", name=op.f("uq_pool_verdicts_pool_id_first_second")),
    )
    op.create_index(op.f("ix_pool_verdicts_workspace_id"), "pool_verdicts", ["workspace_id"], unique=False)
    op.create_table(
        "pool_wishes",
        sa.Column("id", _ID, nullable=False),
        sa.Column("workspace_id", sa.String(), nullable=False),
        sa.Column("pool_id", _ID, nullable=False),
        sa.Column("user", sa.String(), nullable=False),
        sa.Column("other", sa.String(), nullable=False),
        sa.Column("kind", sa.String(), nullable=False),
        sa.ForeignKeyConstraint(["pool_id"], ["pools.id"], name=op.f("fk_pool_wishes_pool_id"), ondelete="CASCADE"),
        sa.ForeignKeyConstraint(
            ["workspace_id"], ["workspaces.id"], name=op.f("fk_pool_wishes_workspace_id"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_pool_wishes")),
        sa.UniqueConstraint("pool_id", "user", "other", name=op.f("uq_pool_wishes_pool_id_user_other")),
    )
    op.create_index(op.f("ix_pool_wishes_workspace_id"), "pool_wishes", ["workspace_id"], unique=False)
    op.create_table(
        "seasons",
        sa.Column("id", _ID, nullable=False),
        sa.Column("workspace_id", sa.String(), nullable=False),
        sa.Column("team_id", _ID, nullable=False),
        sa.Column("state", sa.String(), nullable=False),
        sa.Column("policy", sa.String(), nullable=False),
        sa.Column("length", sa.Integer(), nullable=False),
        sa.Column("every", sa.String(), nullable=True),
        sa.Column("manager", sa.String(), nullable=True),
        sa.Column("started_by", sa.String(), nullable=False),
        sa.Column("started_at", sa.DateTime(), nullable=False),
        sa.Column("listening_since", sa.DateTime(), nullable=False),
        sa.Column("seed", sa.BigInteger(), nullable=False),
        sa.Column("memory", sa.Double(), nullable=False),
        sa.Column("prior", sa.JSON(none_as_null=True), nullable=True),
        sa.Column("is_fixed", sa.Boolean(), nullable=False),
        sa.Column("playing", sa.Boolean(), nullable=False),
        sa.Column("top_score", sa.Double(), nullable=True),
        sa.ForeignKeyConstraint(["team_id"], ["teams.id"], name=op.f("fk_seasons_team_id"), ondelete="CASCADE"),
        sa.ForeignKeyConstraint(
            ["workspace_id"], ["workspaces.id"], name=op.f("fk_seasons_workspace_id"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_seasons")),
    )
    op.create_index(op.f("ix_seasons_team_id"), "seasons", ["team_id"], unique=False)
    op.create_index(op.f("ix_seasons_workspace_id"), "seasons", ["workspace_id"], unique=False)
    op.create_table(
        "pool_ratings",
        sa.Column("id", _ID, nullable=False),
        sa.Column("workspace_id", sa.String(), nullable=False),
        sa.Column("period_id", _ID, nullable=False),
        sa.Column("rater", sa.String(), nullable=False),
        sa.Column("ratee", sa.String(), nullable=False),
        sa.Column("value", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(
            ["period_id"], ["pool_periods.id"], name=op.f("fk_pool_ratings_period_id"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(
            ["workspace_id"], ["workspaces.id"], name=op.f("fk_pool_ratings_workspace_id"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_pool_ratings")),
        sa.UniqueConstraint("period_id", "rater", "ratee", name=op.f("uq_pool_ratings_period_id_rater_ratee")),
    )
    op.create_index(op.f("ix_pool_ratings_ratee"), "pool_ratings", ["ratee"], unique=False)
    op.create_index(op.f("ix_pool_ratings_rater"), "pool_ratings", ["rater"], unique=False)
    op.create_index(op.f("ix_pool_ratings_workspace_id"), "pool_ratings", ["workspace_id"], unique=False)
    op.create_table(
        "pool_teams",
        sa.Column("id", _ID, nullable=False),
        sa.Column("workspace_id", sa.String(), nullable=False),
        sa.Column("period_id", _ID, nullable=False),
        sa.Column("number", sa.Integer(), nullable=False),
        sa.Column("state", sa.String(), nullable=False),
        sa.Column("channel", sa.String(), nullable=True),
        sa.Column("home", sa.String(), nullable=True),
        sa.Column("problem", sa.String(), nullable=True),
        sa.ForeignKeyConstraint(
            ["period_id"], ["pool_periods.id"], name=op.f("fk_pool_teams_period_id"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(
            ["workspace_id"], ["workspaces.id"], name=op.f("fk_pool_teams_workspace_id"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_pool_teams")),
        sa.UniqueConstraint("period_id", "number", name=op.f("uq_pool_teams_period_id_number")),
    )
    op.create_index(op.f("ix_pool_teams_workspace_id"), "pool_teams", ["workspace_id"], unique=False)
    op.create_index(op.f("ix_pool_teams_workspace_id_channel"), "pool_teams", ["workspace_id", "channel"], unique=False)
    op.create_table(
        "rounds",
        sa.Column("id", _ID, nullable=False),
        sa.Column("workspace_id", sa.String(), nullable=False),
        sa.Column("season_id", _ID, nullable=False),
        sa.Column("number", sa.Integer(), nullable=False),
        sa.Column("structure", sa.JSON(none_as_null=True), nullable=False),
        sa.Column("probabilities", sa.JSON(none_as_null=True), nullable=False),
        sa.Column("reasons", sa.JSON(none_as_null=True), nullable=False),
        sa.Column("practised", sa.JSON(none_as_null=True), nullable=False),
        sa.Column("opened_at", sa.DateTime(), nullable=False),
        sa.Column("due_at", sa.DateTime(), nullable=True),
        sa.Column("closed_at", sa.DateTime(), nullable=True),
        sa.Column("score", sa.Double(), nullable=True),
        sa.Column("played", sa.Boolean(), nullable=False),
        sa.Column("pulse_state", sa.String(), nullable=True),
        sa.Column("pulse", sa.Double(), nullable=True),
        sa.Column("voters", sa.Integer(), nullable=False),
        sa.Column("followed", sa.Double(), nullable=True),
        sa.ForeignKeyConstraint(["season_id"], ["seasons.id"], name=op.f("fk_rounds_season_id"), ondelete="CASCADE"),
        sa.ForeignKeyConstraint(
            ["workspace_id"], ["workspaces.id"], name=op.f("fk_rounds_workspace_id"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_rounds")),
        sa.UniqueConstraint("season_id", "number", name=op.f("uq_rounds_season_id_number")),
    )
    op.create_index(op.f("ix_rounds_workspace_id"), "rounds", ["workspace_id"], unique=False)
    op.create_table(
        "study_teams",
        sa.Column("id", _ID, nullable=False),
        sa.Column("workspace_id", sa.String(), nullable=False),
        sa.Column("study_id", _ID, nullable=False),
        sa.Column("number", sa.Integer(), nullable=False),
        sa.Column("task", sa.String(), nullable=False),
        sa.Column("state", sa.String(), nullable=False),
        sa.Column("condition", sa.String(), nullable=True),
        sa.Column("season_id", _ID, nullable=True),
        sa.Column("settings", sa.JSON(none_as_null=True), nullable=False),
        sa.Column("settings_before", sa.JSON(none_as_null=True), nullable=False),
        sa.Column("notes", sa.JSON(none_as_null=True), nullable=False),
        sa.Column("respondents", sa.JSON(none_as_null=True), nullable=True),
        sa.Column("answers", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(
            ["season_id"], ["seasons.id"], name=op.f("fk_study_teams_season_id"), ondelete="SET NULL"
        ),
        sa.ForeignKeyConstraint(["study_id"], ["studies.id"], name=op.f("fk_study_teams_study_id"), ondelete="CASCADE"),
        sa.ForeignKeyConstraint(
            ["workspace_id"], ["workspaces.id"], name=op.f("fk_study_teams_workspace_id"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_study_teams")),
        sa.UniqueConstraint("season_id", name=op.f("uq_study_teams_season_id")),
        sa.UniqueConstraint("study_id", "number", name=op.f("uq_study_teams_study_id_number")),
    )
    op.create_index(op.f("ix_study_teams_workspace_id"), "study_teams", ["workspace_id"], unique=False)
    op.create_table(
        "games",
        sa.Column("id", _ID, nullable=False),
        sa.Column("workspace_id", sa.String(), nullable=False),
        sa.Column("place", sa.String(), nullable=False),
        sa.Column("round_id", _ID, nullable=True),
        sa.Column("board_key", sa.String(), nullable=False),
        sa.Column("words", sa.JSON(none_as_null=True), nullable=False),
        sa.Column("clues", sa.JSON(none_as_null=True), nullable=False),
        sa.Column("turns", sa.JSON(none_as_null=True), nullable=False),
        sa.Column("state", sa.String(), nullable=False),
        sa.Column("due_at", sa.DateTime(), nullable=False),
        sa.Column("paused_at", sa.DateTime(), nullable=True),
        sa.ForeignKeyConstraint(["round_id"], ["rounds.id"], name=op.f("fk_games_round_id"), ondelete="CASCADE"),
        sa.ForeignKeyConstraint(
            ["workspace_id"], ["workspaces.id"], name=op.f("fk_games_workspace_id"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_games")),
    )
    op.create_index(op.f("ix_games_round_id"), "games", ["round_id"], unique=False)
    op.create_index(op.f("ix_games_workspace_id"), "games", ["workspace_id"], unique=False)
    op.create_index(op.f("ix_games_workspace_id_place"), "games", ["workspace_id", "place"], unique=False)
    op.create_table(
        "pool_seats",
        sa.Column("id", _ID, nullable=False),
        sa.Column("workspace_id", sa.String(), nullable=False),
        sa.Column("period_id", _ID, nullable=False),
        sa.Column("team_id", _ID, nullable=False),
        sa.Column("user", sa.String(), nullable=False),
        sa.Column("refusal", sa.String(), nullable=True),
        sa.Column("asked", sa.Boolean(), nullable=False),
        sa.Column("reminded", sa.Boolean(), nullable=False),
        sa.ForeignKeyConstraint(
            ["period_id"], ["pool_periods.id"], name=op.f("fk_pool_seats_period_id"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(["team_id"], ["pool_teams.id"], name=op.f("fk_pool_seats_team_id"), ondelete="CASCADE"),
        sa.ForeignKeyConstraint(
            ["workspace_id"], ["workspaces.id"], name=op.f("fk_pool_seats_workspace_id"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_pool_seats")),
        sa.UniqueConstraint("period_id", "user", name=op.f("uq_pool_seats_period_id_user")),
    )
    op.create_index(op.f("ix_pool_seats_team_id"), "pool_seats", ["team_id"], unique=False)
    op.create_index(op.f("ix_pool_seats_workspace_id"), "pool_seats", ["workspace_id"], unique=False)
    op.create_index(op.f("ix_pool_seats_workspace_id_user"), "pool_seats", ["workspace_id", "user"], unique=False)
    op.create_table(
        "scores",
        sa.Column("id", _ID, nullable=False),
        sa.Column("workspace_id", sa.String(), nullable=False),
        sa.Column("team_id", _ID, nullable=False),
        sa.Column("round_id", _ID, nullable=True),
        sa.Column("value", sa.Double(), nullable=True),
        sa.Column("ts", sa.String(), nullable=True),
        sa.Column("version", sa.String(), nullable=True),
        sa.Column("given_at", sa.DateTime(), nullable=False),
        sa.Column("set_scale", sa.Boolean(), nullable=False),
        sa.ForeignKeyConstraint(["round_id"], ["rounds.id"], name=op.f("fk_scores_round_id"), ondelete="CASCADE"),
        sa.ForeignKeyConstraint(["team_id"], ["teams.id"], name=op.f("fk_scores_team_id"), ondelete="CASCADE"),
        sa.ForeignKeyConstraint(
            ["workspace_id"], ["workspaces.id"], name=op.f("fk_scores_workspace_id"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_scores")),
        sa.UniqueConstraint("team_id", "ts", name=op.f("uq_scores_team_id_ts")),
    )
    op.create_index(op.f("ix_scores_round_id"), "scores", ["round_id"], unique=False)
    op.create_index(op.f("ix_scores_workspace_id"), "scores", ["workspace_id"], unique=False)
    op.create_table(
        "study_participants",
        sa.Column("id", _ID, nullable=False),
        sa.Column("workspace_id", sa.String(), nullable=False),
        sa.Column("study_id", _ID, nullable=False),
        sa.Column("person", sa.String(), nullable=False),
        sa.Column("state", sa.String(), nullable=False),
        sa.Column("agreed_at", sa.DateTime(), nullable=False),
        sa.Column("has_practised", sa.Boolean(), nullable=False),
        sa.Column("waiting_since", sa.DateTime(), nullable=True),
        sa.Column("team_id", _ID, nullable=True),
        sa.Column("channels", sa.JSON(none_as_null=True), nullable=False),
        sa.ForeignKeyConstraint(
            ["study_id"], ["studies.id"], name=op.f("fk_study_participants_study_id"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(
            ["team_id"], ["study_teams.id"], name=op.f("fk_study_participants_team_id"), ondelete="SET NULL"
        ),
        sa.ForeignKeyConstraint(
            ["workspace_id"], ["workspaces.id"], name=op.f("fk_study_participants_workspace_id"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_study_participants")),
        sa.UniqueConstraint("study_id", "person", name=op.f("uq_study_participants_study_id_person")),
    )
    op.create_index(op.f("ix_study_participants_team_id"), "study_participants", ["team_id"], unique=False)
    op.create_index(op.f("ix_study_participants_workspace_id"), "study_participants", ["workspace_id"], unique=False)
    op.create_index(
        op.f("ix_study_participants_workspace_id_person"),
        "study_participants",
        ["workspace_id", "person"],
        unique=False,
    )
    op.create_table(
        "votes",
        sa.Column("id", _ID, nullable=False),
        sa.Column("workspace_id", sa.String(), nullable=False),
        sa.Column("round_id", _ID, nullable=False),
        sa.Column("voter", sa.String(), nullable=False),
        sa.Column("rating", sa.Integer(), nullable=True),
        sa.Column("followed", sa.Double(), nullable=True),
        sa.ForeignKeyConstraint(["round_id"], ["rounds.id"], name=op.f("fk_votes_round_id"), ondelete="CASCADE"),
        sa.ForeignKeyConstraint(
            ["workspace_id"], ["workspaces.id"], name=op.f("fk_votes_workspace_id"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_votes")),
        sa.UniqueConstraint("round_id", "voter", name=op.f("uq_votes_round_id_voter")),
    )
    op.create_index(op.f("ix_votes_workspace_id"), "votes", ["workspace_id"], unique=False)
