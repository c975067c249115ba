"""Everything that the bot listens to."""

from bot import coaching, pools, study
from bot.app import channels, commands
from bot.app.routes import Routes
from bot.game import play, rounds
from bot.install import uninstall
from bot.jobs import catch_up, delivery, home


def all_routes() -> Routes:
    plumbing = (commands, delivery, catch_up, channels, home, uninstall)
    features = (coaching, rounds, play, pools, study)  # the help and the Home tab follow this order
    return Routes(*(part.routes for part in (*features, *plumbing)))
