"""The one exception that users are meant to see."""


class InputError(ValueError):
    """Bad input, described in one plain message that names the value and the remedy.

    `key` is the flag or link key at fault, so that a page can show the message beside its control.
    """

    def __init__(self, message: str, key: str = "") -> None:
        super().__init__(message)
        self.key = key

    def labelled(self, label: str) -> str:
        """Return the message for a place where the setting has this label."""
        return str(self)


class SettingError(InputError):
    """A bad value of one setting. Its message is the key, a colon and the `reason`.

    >>> error = SettingError("fft-size", "3 is too small.")
    >>> str(error), error.labelled("FFT size N")
    ('fft-size: 3 is too small.', 'FFT size N: 3 is too small.')
    """

    def __init__(self, key: str, reason: str) -> None:
        super().__init__(f"{key}: {reason}", key)
        self.reason = reason

    def __reduce__(self) -> tuple[type["SettingError"], tuple[str, str]]:
        return SettingError, (self.key, self.reason)

    def labelled(self, label: str) -> str:
        return f"{label or self.key}: {self.reason}"
