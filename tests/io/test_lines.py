"""Damage to a few bytes of a log spoils none of its other rows."""

import pytest

from mainlobe.io.tables.lines import decoded, is_text, rows

LOG = "t (µs),x\n" + "".join(f"{n},{n % 7}.5\n" for n in range(300))


@pytest.mark.parametrize(
    "content",
    [
        b"\x81\x8d\xfe\x90\xe0\x9d\n" + LOG.encode(),  # the noise of a board that starts up
        LOG.encode("utf-16") + b"3",  # cut within a character
        b'"Probe 5\n' + LOG.encode(),  # a quote that is never closed
    ],
    ids=["noise", "cut", "quote"],
)
def test_the_other_rows_are_read(content):
    assert is_text(content)
    assert set(LOG.splitlines()[1:]) <= {line for _, line in rows(decoded(content))}
