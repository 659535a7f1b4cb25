"""Failures that are shown to people as one message, without a traceback."""


class SasschedError(Exception):
    """A run could not be completed. The command exits 1."""


class InputError(SasschedError, ValueError):
    """A file, a setting or an argument is wrong. The command exits 2."""
