"""Rule files, read and proved against their templates."""
