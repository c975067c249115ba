"""One JSON object per line, holding nothing that people wrote."""

import json
import logging
import threading
import traceback
from collections import Counter
from datetime import UTC, datetime
from pathlib import PurePath

_STANDARD = {*vars(logging.makeLogRecord({})), "message"}
_MOST_ALIKE_A_MINUTE = 30
# They log whenever work has to queue or a call fails, which the metrics and our own lines show better.
_NOISY = ("apscheduler", "waitress.queue", "slack_sdk.web", "slack_sdk.webhook")


class JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        entry: dict[str, object] = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
        }
        if record.name.startswith("bot."):
            entry["message"] = record.getMessage()
            entry |= {key: value for key, value in vars(record).items() if key not in _STANDARD}
        else:  # libraries put payloads and tokens into their messages, so only the source line is kept
            entry["message"] = f"{record.module}.{record.funcName}:{record.lineno}"
        if record.exc_info and (error := record.exc_info[1]):  # its text could quote a message; its type cannot
            entry["exception"] = type(error).__name__
            if state := getattr(getattr(error, "orig", None), "sqlstate", None):
                entry["sqlstate"] = state
            entry["stack"] = _stack(error)
        return json.dumps(entry, default=str)


def _stack(error: BaseException) -> str:
    """The last of our own frames, and where it was raised."""
    frames = [
        (frame.f_globals.get("__name__", ""), frame, line) for frame, line in traceback.walk_tb(error.__traceback__)
    ]
    own = [entry for entry in frames[:-1] if entry[0].startswith(("bot.", "engine."))]
    return " > ".join(
        f"{module or PurePath(frame.f_code.co_filename).name}.{frame.f_code.co_name}:{line}"
        for module, frame, line in own[-8:] + frames[-1:]
    )


class _RepeatFilter(logging.Filter):
    """Keeps an outage from flooding the log, and so from drowning the line that explains it."""

    def __init__(self) -> None:
        super().__init__()
        self._minute = 0
        self._seen: Counter[tuple[object, ...]] = Counter()

    def filter(self, record: logging.LogRecord) -> bool:
        if (minute := int(record.created // 60)) != self._minute:
            self._minute, self._seen = minute, Counter()
        alike = (record.pathname, record.lineno, getattr(record, "kind", None), str(getattr(record, "error", "")))
        self._seen[alike] += 1
        return record.levelno < logging.WARNING or self._seen[alike] <= _MOST_ALIKE_A_MINUTE


def configure_logging() -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(JsonFormatter())
    handler.addFilter(_RepeatFilter())
    logging.basicConfig(level=logging.WARNING, handlers=[handler], force=True)
    logging.getLogger("bot").setLevel(logging.INFO)
    for name in _NOISY:
        logging.getLogger(name).setLevel(logging.CRITICAL)
    # Python itself would print these two, text and all.
    logging.captureWarnings(True)
    threading.excepthook = lambda crash: logging.getLogger(__name__).error("thread ended", exc_info=crash.exc_value)
