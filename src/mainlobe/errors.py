"""The one exception that users are meant to see."""


class InputError(ValueError):
    """Bad input, described in one plain message that names the value and the remedy.

    `key` is the flag or link key at fault, so that a page can show the message beside its control.
    """

    def __init__(self, message: str, key: str = "") -> None:
        super().__init__(message)
        self.key = key

    def labelled(self, label: str) -> str:
        """The message with a control's label, if it starts with the key."""
        reason = str(self).removeprefix(f"{self.key}: ")
        return f"{label}: {reason}" if label and reason != str(self) else str(self)
