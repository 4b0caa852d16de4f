"""Private. Reads templates and rules into one checked model."""
