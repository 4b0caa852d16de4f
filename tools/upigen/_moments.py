"""Reads when a record was last updated, which decides which of its versions is the newest."""

from datetime import UTC, datetime
from typing import Any


def sortable_time(text: str) -> str:
    """Converts an ISO 8601 time to UTC without a zone, so that times sort correctly as text."""
    moment = datetime.fromisoformat(text)
    return (moment.astimezone(UTC).replace(tzinfo=None) if moment.tzinfo else moment).isoformat()


def last_update(record: Any) -> str:
    """A record's last update as sortable text. An unreadable time sorts before all others."""
    try:
        return sortable_time(record["Identifier"]["LastUpdateDateTime"])
    except (KeyError, TypeError, ValueError, OverflowError):
        return ""
