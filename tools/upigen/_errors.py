"""The error that ends a command with exit status 2."""


class CannotRunError(Exception):
    """A file, folder or option prevents the whole job. The message is written for the user."""
