"""Private. Commands that work through rows, and their output."""
