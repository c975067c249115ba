"""The stories that simulated members play when nobody is at the keyboard."""

from collections.abc import Callable

from bot.demo.pool_scenario import is_worth_printing, play_pool
from bot.demo.simulated_team import TRUTH, SimulatedTeam
from bot.demo.stage import Stage
from bot.simulator import Output, Workspace

Narrate = Callable[[str], None]


def play_season(stage: Stage, workspace: Workspace, narrate: Narrate) -> None:
    members = [workspace.add_person(f"simulated-{letter}") for letter in "abc"]
    channel = workspace.add_channel("team", members, bot=False)
    team = SimulatedTeam(stage, channel, members)
    narrate("A simulated team adds the bot, and starts a season.")
    members[0].invite(channel)
    members[0].command(channel, "/robot start")
    for _ in range(6):
        team.take_turn()
    narrate("One of them types /robot why.")
    members[1].command(channel, "/robot why")
    while team.take_turn():
        pass
    narrate(TRUTH)


def play_game(stage: Stage, workspace: Workspace, narrate: Narrate) -> None:
    members = [workspace.add_person(f"simulated-{letter}") for letter in "def"]
    channel = workspace.add_channel("puzzlers", members)
    narrate("Another simulated team has no score of its own, and plays the word game: /robot game start rounds=1")
    members[0].command(channel, "/robot game start rounds=1")
    team = SimulatedTeam(stage, channel, members)
    while team.take_turn():
        pass


def play_pulses(stage: Stage, workspace: Workspace, narrate: Narrate) -> None:
    members = [workspace.add_person(f"simulated-{letter}") for letter in "ghi"]
    channel = workspace.add_channel("writers", members)
    narrate('A simulated team that keeps no score types: /robot start every="friday 16:00"')
    members[0].command(channel, '/robot start every="friday 16:00"')
    for days in (4.2, 7, 7):
        stage.wait(days=days)
        narrate("It is Friday, and everyone votes.")
        SimulatedTeam(stage, channel, members).answer_pulse()
    narrate("And so on, each week.")


def _everything(output: Output) -> bool:
    return True


def _in_public(output: Output) -> bool:
    return output.person is None


# Each story, and which of its output to print.
SCENARIOS = {
    "season": (play_season, _everything),
    "game": (play_game, _everything),
    "pulse": (play_pulses, _in_public),
    "pool": (play_pool, is_worth_printing),
}
