"""Private. A table's columns as documents, by the templates."""
