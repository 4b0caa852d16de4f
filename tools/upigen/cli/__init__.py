"""Private. Parses the command line, runs each command and prints its results."""
