"""Private. Compares two catalogues by what they accept."""
