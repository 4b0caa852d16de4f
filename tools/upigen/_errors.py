"""The error that ends a command with exit status 2."""


class CannotRunError(Exception):
    """A file, folder or option rules out the whole job. The message is fit to show a user."""
