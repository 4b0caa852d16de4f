"""When a record was last updated, which decides between its versions."""

from datetime import UTC, datetime


def sortable_moment(text: str) -> str:
    """In UTC and without a zone, so that the later moment is the later text."""
    moment = datetime.fromisoformat(text)
    return (moment.astimezone(UTC).replace(tzinfo=None) if moment.tzinfo else moment).isoformat()
