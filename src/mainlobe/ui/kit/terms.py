"""Makes the glossary's terms in a text into buttons. web/page/help.js shows their meaning."""

import re
from functools import lru_cache

from mainlobe.lessons.glossary import glossary
from mainlobe.ui.kit.html import Content, Html, join, tag

# If these were marked everywhere, they would hide the others.
_TOO_COMMON = ("scene", "window", "estimator", "dB", "sample", "phase", "spectrum", "frame")
_TERMS = {term.lower(): term for term in glossary()} | {
    "bound": "Cramér-Rao bound",
    "biased": "bias",
    "side-lobe level": "side lobe",
}
_WORDS = "|".join(re.escape(word) for word in sorted(_TERMS, key=len)[::-1] if word[0] != "k")
_PATTERN = re.compile(rf"(?<![\w-])(?:(?i:({_WORDS})s?)|(K\*?))(?![\w*-])([.,:;?)]*)")


@lru_cache(maxsize=256)
def with_terms(text: str, *, for_beginners: bool = False) -> Html:
    """Return the text with the first occurrence of each glossary term made into a button."""
    parts: list[Content] = []
    seen, end = set() if for_beginners else {*_TOO_COMMON}, 0
    for found in _PATTERN.finditer(text):
        term = _TERMS[(found[1] or found[2]).lower()]
        if term not in seen:
            seen.add(term)
            word, marks = found[0].removesuffix(found[3]), found[3]
            button = tag(
                "button.term", word, type="button", value=term, data_meaning=glossary()[term]
            )
            # A line may break after a button, which would leave the full stop alone on the next.
            whole = tag("span.unbroken", button, marks) if marks else button
            parts += [text[end : found.start()], whole]
            end = found.end()
    return join([parts, text[end:]])
