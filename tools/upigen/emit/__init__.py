"""Private. Turns the model into files."""
