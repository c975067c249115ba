"""Running the bot."""

import os
from enum import StrEnum
from typing import Annotated

import typer


class Queue(StrEnum):
    DEFAULT = "default"
    SOLVE = "solve"


def _use_one_blas_thread() -> None:
    """On a busy machine BLAS's threads wait for each other, and a decision takes seconds. Call before NumPy loads."""
    # OpenBLAS and MKL prefer their own variables to the first, so those still count. The second is Apple's.
    for name in ("OMP_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        os.environ[name] = os.environ.get(name) or "1"


def serve() -> None:
    """Migrate the database, then run the bot."""
    _use_one_blas_thread()
    from bot.service import server
    from bot.settings import load_settings

    server.serve(load_settings())


def worker(
    queue: Annotated[list[Queue] | None, typer.Option(help="Run only this queue.", show_default="both")] = None,
    port: Annotated[int | None, typer.Option(min=1, max=65535, help="Answer /healthz, /readyz and /metrics.")] = None,
) -> None:
    """Run the bot's jobs on Celery, beside `serve`. Both need the same settings, with BROKER_URL."""
    _use_one_blas_thread()
    from bot.service.worker import work
    from bot.settings import load_settings

    work(load_settings(), sorted({one.value for one in queue or Queue}), port)


COMMANDS = (serve, worker)
