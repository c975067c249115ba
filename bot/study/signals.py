"""What the parts of a study tell each other, through `Routes.on`."""

from dataclasses import dataclass

from bot.store.tables.study import StudyTeam


@dataclass(frozen=True)
class TeamSettled:
    """Nothing more will come from this team: it ended early, or its closing question has closed."""

    team: StudyTeam
