"""When a record was last updated, which decides between its versions."""

from datetime import UTC, datetime
from typing import Any


def sortable_moment(text: str) -> str:
    """In UTC and without a zone, so that the later moment is the later text."""
    moment = datetime.fromisoformat(text)
    return (moment.astimezone(UTC).replace(tzinfo=None) if moment.tzinfo else moment).isoformat()


def moment_of(record: Any) -> str:
    """A record's sortable moment. One without a readable time sorts before all others."""
    try:
        return sortable_moment(record["Identifier"]["LastUpdateDateTime"])
    except (KeyError, TypeError, ValueError, OverflowError):
        return ""
