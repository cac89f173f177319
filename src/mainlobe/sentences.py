"""A verdict in two parts, so that the page can stress the first without parsing the text."""

from typing import NamedTuple


class Verdict(NamedTuple):
    """A few leading words, which may be empty, and the rest of the sentence.

    >>> str(Verdict("Merged", "there is one peak.")), str(Verdict("", "Planning…"))
    ('Merged: there is one peak.', 'Planning…')
    """

    lead: str
    rest: str

    def __str__(self) -> str:
        return f"{self.lead}: {self.rest}" if self.lead else self.rest

    def followed_by(self, *sentences: str) -> "Verdict":
        """Return this verdict with more sentences after it. Empty ones are left out."""
        return Verdict(self.lead, " ".join(filter(None, [self.rest, *sentences])))
