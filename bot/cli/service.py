"""Running the bot."""


def serve() -> None:
    """Migrate the database, then run the bot."""
    from bot.service import server
    from bot.settings import load_settings

    server.serve(load_settings())
