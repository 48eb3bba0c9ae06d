"""Failures that the user can mend. The command line prints each as one line."""


class TrundleError(Exception):
    """The job failed. The message names the cause and the remedy."""

    exit_status = 1
    keeps_lines = False  # the message holds a traceback


class BadInput(TrundleError):
    """An option or a file is wrong."""

    exit_status = 2
