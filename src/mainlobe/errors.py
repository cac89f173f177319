"""The one exception that users are meant to see."""


class InputError(ValueError):
    """Bad input, described in one plain message that names the value and the remedy.

    Parameters
    ----------
    message : what is wrong, and how to correct it.
    key : the flag or link key at fault, so that a page can show the message beside its control.

    >>> from mainlobe import Scene
    >>> try:
    ...     Scene(length=2)
    ... except InputError as error:
    ...     print(error.key)
    length
    """

    def __init__(self, message: str, key: str = "") -> None:
        super().__init__(message)
        self.key = key

    def labelled(self, label: str) -> str:
        """Return the message as it is shown beside a control that has this `label`.

        If the message is about the value of one setting, the label replaces the key at its start.

        >>> InputError("The file is empty.").labelled("File")
        'The file is empty.'
        """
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
