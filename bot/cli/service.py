"""Running the bot."""

from enum import StrEnum
from typing import Annotated

import typer


class Queue(StrEnum):
    DEFAULT = "default"
    SOLVE = "solve"


def serve() -> None:
    """Migrate the database, then run the bot."""
    from bot.service import server
    from bot.settings import load_settings

    server.serve(load_settings())


def worker(
    queue: Annotated[list[Queue] | None, typer.Option(help="Run only this queue.", show_default="both")] = None,
    port: Annotated[int | None, typer.Option(min=1, max=65535, help="Answer /healthz, /readyz and /metrics.")] = None,
) -> None:
    """Run the bot's jobs on Celery, beside `serve`. Both need the same settings, with BROKER_URL."""
    from bot.service.worker import work
    from bot.settings import load_settings

    work(load_settings(), sorted({one.value for one in queue or Queue}), port)


COMMANDS = (serve, worker)
