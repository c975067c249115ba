"""Who holds a study's roles, and what a study takes away from the coach's to keep its teams comparable."""

from bot.app import Only, Request, Role, Routes, Tx, nobody
from bot.app.permissions import access_of, channel_makers
from bot.store.tables.study import Study, Task
from bot.study.queries import active_participant, playing_in, study_meant

routes = Routes()

# After a board that nobody answered, a lobby's team must be able to deal again.
_LEFT_TO_THE_TEAM = {Task.OWN: ("next", "pause", "resume", "stop", "settings"), Task.GAME: ("game start",)}


def organisers(study: Study) -> Only:
    return Only([study.organiser], "Sorry, only the person who started this study or a workspace admin can do that.")


@routes.limit(Role.STUDY_STARTER)
def limit_starting(tx: Tx, request: Request) -> Only | None:
    return channel_makers(tx, request.user, "a study", access_of(tx.workspace).studies)


@routes.limit(Role.STUDY_ORGANISER)
def limit_organising(tx: Tx, request: Request) -> Only | None:
    study = study_meant(tx, request)
    return organisers(study) if study else None


@routes.limit(Role.STUDY_JOINER)
def limit_joining(tx: Tx, request: Request) -> Only | None:
    user = tx.user(request.user)
    if user.is_single_channel:
        return nobody(
            "Sorry, your guest account allows only one channel, so I can't add you to a team's. Ask an admin."
        )
    return nobody("Sorry, I can only add people of this workspace to a team's channel.") if user.is_outsider else None


@routes.limit(Role.STARTER, Role.STEERER, Role.RESTARTER, Role.TEAM_STEERER, Role.RULE_MAKER, Role.DEALER)
def keep_teams_comparable(tx: Tx, request: Request) -> Only | None:
    """Whatever steers and is not listed is refused, so a later command cannot spoil a study unnoticed."""
    team = playing_in(tx, request.channel)
    if not team or request.name in _LEFT_TO_THE_TEAM[team.task]:
        return None
    return nobody(
        "This team is in a study, where every team plays by the same rules, so that has to wait until its last round. "
        "`/robot study leave` is the way out before then."
    )


@routes.limit(Role.DIMENSION_READER)
def hide_dimensions(tx: Tx, request: Request) -> Only | None:
    refusal = "That list isn't shown while you're in a study. `/robot study status` shows where you are."
    return Only((), refusal) if active_participant(tx, request.user) else None
