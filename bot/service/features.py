"""Everything that the bot listens to."""

from bot import coaching, pools, study
from bot.game import play, rounds
from bot.slack import catch_up, channels, commands, delivery, home, uninstall
from bot.slack.routes import Routes


def all_routes() -> Routes:
    plumbing = (commands, delivery, catch_up, channels, home, uninstall)
    features = (coaching, rounds, play, pools, study)  # the help and the Home tab follow this order
    return Routes(*(part.routes for part in (*features, *plumbing)))
