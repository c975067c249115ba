"""The one error that people are meant to read."""


class Refusal(Exception):
    """Something cannot be done. The message names the cause and the remedy, and is shown as it is.

    `field` names the setting at fault, so that a form can show the message beside it.
    """

    def __init__(self, message: str, *, field: str | None = None) -> None:
        super().__init__(message)
        self.field = field
