"""Failures that the user can mend. The command line prints each as one line."""


class TrundleError(Exception):
    """The job failed. The message names the cause and the remedy."""

    exit_status = 1
    keeps_lines = False  # the message holds a traceback
    was_told = False  # the user saw it when it happened


class BadInput(TrundleError):
    """An option or a file is wrong."""

    exit_status = 2
