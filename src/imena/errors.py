"""Failures that a user can understand and mend."""


class ImenaError(Exception):
    """The message is shown as it is, with no traceback: say what happened, where, and what to do."""


class BusyError(ImenaError):
    """Another process holds the lock that this work needs."""
