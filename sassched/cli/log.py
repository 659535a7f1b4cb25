"""The log of `serve` on stderr: as text, or as one JSON object a line."""

import json
import logging
import sys
import threading
from datetime import UTC, datetime, tzinfo

from sassched.cli.console import err, printable

logger = logging.getLogger("sassched")

_handler = logging.StreamHandler()


def start_log(log_format: str, zone: tzinfo = UTC) -> None:
    """Write the log with times in `zone`. A second call replaces the first.

    As JSON it also takes all else that would reach stderr: notices, the last error, warnings and tracebacks.
    """
    as_json = log_format == "json"
    _handler.setStream(sys.stderr)
    _handler.setFormatter(_Json(zone) if as_json else _Stamped(zone))
    logger.addHandler(_handler)
    logger.setLevel(logging.INFO)
    err.divert = _log_notice if as_json else None
    if as_json:
        logging.captureWarnings(True)
        logging.getLogger("py.warnings").addHandler(_handler)
        sys.excepthook = lambda _kind, error, _trace: _log_uncaught(error)
        threading.excepthook = lambda ending: _log_uncaught(ending.exc_value)
        sys.unraisablehook = lambda ending: _log_uncaught(ending.exc_value)


def _log_notice(text: str) -> None:
    label, _, rest = text.partition(": ")
    level = {"Error": logging.ERROR, "Warning": logging.WARNING}.get(label)
    logger.log(level or logging.INFO, "%s", rest if level else text)


def _log_uncaught(error: BaseException | None) -> None:
    if not isinstance(error, SystemExit):
        logger.error("Unexpected %s.", type(error).__name__, exc_info=error)


class _Stamped(logging.Formatter):
    """A log formatter that indents a message's further lines, so that user text cannot pose as an entry."""

    def __init__(self, zone: tzinfo) -> None:
        super().__init__()
        self._zone = zone

    def format(self, record: logging.LogRecord) -> str:
        moment = datetime.fromtimestamp(record.created, self._zone).isoformat(" ", "milliseconds")
        level = "" if record.levelno == logging.INFO else f"{record.levelname.capitalize()}: "
        return f"{moment} {level}{printable(super().format(record))}".replace("\n", "\n    ")


class _Json(logging.Formatter):
    """A log formatter that writes one object, in ASCII, so that no reader finds a line's end within it."""

    def __init__(self, zone: tzinfo) -> None:
        super().__init__()
        self._zone = zone

    def format(self, record: logging.LogRecord) -> str:
        entry = {
            "time": datetime.fromtimestamp(record.created, self._zone).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "message": record.getMessage(),
            "logger": record.name,
        }
        if record.exc_info and record.exc_info[0]:
            entry["exception"] = self.formatException(record.exc_info)
        return json.dumps(entry)
