"""Sets up a local workspace and a database, and runs the demo in them."""

import tempfile
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path

from bot.demo.scenarios import SCENARIOS
from bot.demo.screen import Screen
from bot.demo.stage import ManualClock, Stage
from bot.demo.terminal import Terminal
from bot.errors import Refusal
from bot.simulator import LocalSlack, Output


def run_demo(scenarios: Sequence[str], *, seed: int, database: Path | None, chart: Path | None) -> None:
    """Without scenarios, the person at the keyboard plays."""
    if database and database.exists():
        raise Refusal(f"{database} already exists. Name a new file.")
    clock = ManualClock()
    with tempfile.TemporaryDirectory() as folder, LocalSlack(clock) as slack:
        workspace = slack.add_workspace()
        screen = Screen(slack, numbers=not scenarios)
        charts = _Charts(slack, screen, chart, is_wanted=not scenarios)
        slack.on_output(charts.save)
        with closing(Stage(slack, workspace, clock, f"sqlite:///{database or Path(folder) / 'demo.db'}")) as stage:
            stage.rng.seed(seed)
            for name in scenarios:
                play, screen.is_visible = SCENARIOS[name]
                play(stage, workspace, screen.narrate)
            if not scenarios:
                Terminal(stage, workspace, screen).run()


class _Charts:
    """A terminal cannot show a picture, so the bot's uploads are saved for a viewer."""

    def __init__(self, slack: LocalSlack, screen: Screen, path: Path | None, *, is_wanted: bool) -> None:
        self._slack, self._screen, self._path, self._is_wanted = slack, screen, path, is_wanted

    def save(self, output: Output) -> None:
        if output.data.get("files") and (self._path or self._is_wanted):
            self._path = self._path or Path(tempfile.mkdtemp(prefix="coordination-robot-")) / "season.png"
            try:
                self._path.write_bytes(self._slack.files[-1].content or b"")
            except OSError as error:
                self._screen.narrate(f"The chart cannot be saved as {self._path} ({error.strerror}).")
            else:
                self._screen.narrate(f"The chart is saved as {self._path}")
