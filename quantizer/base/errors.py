"""The failures that users are told about. Each message is a whole sentence, fit to show as it is."""


class FileError(OSError):
    """A file cannot be read or written. The message names the file and the cause."""


class SettingsError(ValueError):
    """An option is out of range, or cannot be met for this picture."""


class TooManyShapes(SettingsError):
    """A result is too detailed to trace."""


class Cancelled(Exception):
    """The work is no longer wanted."""
