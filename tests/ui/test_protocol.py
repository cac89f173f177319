"""A slip in a message is refused, and changes nothing."""

import io

import numpy as np
import pytest
import soundfile
from settling import Session


@pytest.mark.parametrize(
    ("message", "words"),
    [
        ({"kind": "edti", "values": {"length": "80"}}, "Did you mean 'edit'"),
        ({"kind": "export", "format": "jsno"}, "Did you mean 'json'"),
        ({"kind": "export", "format": "sound:tnoes"}, "Did you mean 'sound:tones'"),
        ({"kind": "file", "step": "haeder"}, "Did you mean 'file header'"),
        ({"kind": "file"}, "Unknown request"),
        ({}, "Unknown request"),
        ({"kind": "edit", "values": {"length": "80"}, "draging": True}, "'dragging'"),
        ({"kind": "edit", "values": {"length": 80}}, "'values'"),
        ({"kind": "edit", "values": {}}, "'values'"),
        ({"kind": "set"}, "'text'"),
        ({"kind": "file", "step": "size", "name": "a.wav", "size": "9"}, "'size'"),
    ],
)
def test_slips_are_refused(message, words):
    file = io.BytesIO()
    soundfile.write(file, np.sin(np.arange(4000)) / 2, 8000, format="WAV")
    app = Session().ask(kind="file", step="header", name="a.wav", data=file.getvalue())
    before = app.store.state, app.store.recording
    assert before[1].name == "a.wav"
    assert words in app.ask(**message).error
    assert (app.store.state, app.store.recording, app.file) == (*before, b"")
