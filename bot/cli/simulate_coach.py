"""`coordination-robot simulate coach`"""

from collections.abc import Collection
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from bot.errors import Refusal


def simulate_coach(
    world: Annotated[
        list[str] | None, typer.Option(help="standard (the default), no-effects, drift, … or all. Repeatable.")
    ] = None,
    policy: Annotated[list[str] | None, typer.Option(help="Repeatable. By default, every policy.")] = None,
    rounds: Annotated[int, typer.Option(min=1, max=500, help="Coached rounds in a season.")] = 10,
    teams: Annotated[int, typer.Option(min=2, max=100_000, help="Teams that each policy coaches.")] = 200,
    others: Annotated[int, typer.Option(min=0, max=1_000, help="Earlier teams of the company to learn from.")] = 0,
    seed: Annotated[int, typer.Option(min=0, help="Another seed gives other teams.")] = 0,
    out: Annotated[Path, typer.Option(help="The folder for the plots and the numbers.")] = Path("results"),
) -> None:
    """Compare the coach's policies on simulated teams."""
    from rich.console import Console
    from rich.progress import Progress

    from bot.experiments.coach_plots import season_figure, worlds_figure
    from bot.experiments.coach_tables import confidence_table, gains_table, write_numbers
    from engine.coach import POLICIES
    from engine.simulation.coach import Setting, all_knowing, coached, compare
    from engine.simulation.coach_world import WORLDS

    policies = _choose("policy", policy or ["all"], POLICIES)
    worlds = _choose("world", world or ["standard"], WORLDS)
    if not others:
        worlds = [name for name in worlds if not WORLDS[name].needs_company or name in (world or ())]
        if needy := [name for name in worlds if WORLDS[name].needs_company]:
            raise Refusal(f"The world {needy[0]} is about a team's company. Give it one, as with --others 50.")
    players = {name: coached(name, recommending=name == policies[0]) for name in policies}
    players["all-knowing"] = all_knowing
    console, errors, outcomes = Console(), Console(stderr=True), {}
    try:
        out.mkdir(parents=True, exist_ok=True)
        for name in worlds:
            with Progress(console=errors, transient=True, disable=not errors.is_terminal) as progress:
                setting, task = Setting(WORLDS[name], rounds, teams, others, seed), progress.add_task(name, total=teams)
                outcomes[name] = compare(setting, players, partial(progress.advance, task))
            console.print(gains_table(name, outcomes[name]), "")
        console.print(confidence_table(outcomes, policies[0]), "")
        write_numbers(outcomes, out / "coach.csv")
        figures = {f"coach-{name}.png": season_figure(name, outcomes[name], policies[0]) for name in worlds}
        if len(worlds) > 1:
            figures["coach-worlds.png"] = worlds_figure(outcomes)
        for name, figure in figures.items():
            figure.savefig(out / name, dpi=130)
    except OSError as error:
        raise Refusal(f"Cannot write to {out}: {error.strerror}. Choose another folder with --out.") from error
    print(f"Wrote {', '.join([*figures, 'coach.csv'])} in {out}")


def _choose(option: str, chosen: list[str], known: Collection[str]) -> list[str]:
    for name in chosen:
        if name != "all" and name not in known:
            raise Refusal(f"There is no {option} {name!r}. Give --{option} one of: {', '.join(known)}, all.")
    return list(known) if "all" in chosen else list(dict.fromkeys(chosen))
