"""A radio's recordings, sounds of any size, and the causes that refusals give."""

import errno
import io
import json
import os
import re
import struct

import numpy as np
import pytest
import scipy.io
import soundfile

from mainlobe import InputError, load
from mainlobe.cli import main
from mainlobe.io import in_page, opening
from mainlobe.io.channels import DEFAULT, ChannelChoice, mono
from mainlobe.io.recording import Given

RATE = 48_000
TIME = np.arange(9600) / RATE
IQ = 0.5 * np.exp(2j * np.pi * -3000 * TIME)
HDF5 = b"\x89HDF\r\n\x1a\n" + bytes(999)


def wav(samples, kind="WAV"):
    pairs = np.c_[samples.real, samples.imag]
    soundfile.write(stream := io.BytesIO(), pairs, RATE, "PCM_16", format=kind)
    return stream.getvalue()


def saved(save, content, **how):
    save(stream := io.BytesIO(), content, **how)
    return stream.getvalue()


def read(data, name="a.wav", choice=DEFAULT, rate=None):
    with opening.open_bytes(data, name, Given(rate)) as file:
        return file.sound(choice)


def noise(seed):
    return np.random.default_rng(seed).normal(size=2 * len(TIME)).view(complex)


def run(capsys, *arguments):
    assert main([*map(str, arguments), "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    return max(found.get("peaks") or found["tones"], key=lambda one: one["level_db"]), found


@pytest.mark.parametrize("seed", range(10))
def test_i_and_q_in_a_wav_get_a_warning(seed):
    hz = np.random.default_rng(seed).uniform(300, 23_000) * (-1) ** seed
    tone = 0.1 * np.exp(1j * (2 * np.pi * hz * TIME + seed * np.sin(600 * TIME)))
    # A receiver adds noise, an offset and a mirror image.
    data = wav(tone + 0.07 * noise(seed) + 0.3 + 0.02 * tone.conj())
    assert "--complex" in read(data).warning
    assert mono(in_page.read_plain("a.wav", data)).warning == read(data).warning
    assert not read(data, choice=ChannelChoice(1)).warning
    assert not read(data, choice=ChannelChoice(as_complex=True)).warning


@pytest.mark.parametrize("seed", range(10))
def test_ordinary_stereo_gets_no_warning(seed):
    phases = np.random.default_rng(seed).uniform(0, 2 * np.pi, (2, 5, 1))
    left, right = 0.1 * np.cos(2 * np.pi * 440 * np.arange(1, 6)[:, None] * TIME + phases).sum(1)
    for samples in (left + 1j * right, left * (1 + 1j), left, 0 * left, 0.1 * noise(seed)):
        assert not read(wav(samples)).warning
        assert not read(wav(samples[:300])).warning


def test_a_receivers_name_for_a_wav_gets_the_warning():
    data = wav(0.1 * noise(0))
    for name in ("SDRSharp_7086000Hz_IQ.wav", "HDSDR_6140kHz_RF.wav", "baseband_100Hz.wav"):
        assert "--complex" in read(data, name).warning
    for name in ("antique.wav", "iq/song.wav"):
        assert not read(data, name).warning


def test_gqrx_names_the_rate_and_the_centre(tmp_path, capsys):
    IQ.astype("<c8").tofile(path := tmp_path / "gqrx_20240101_120000_144800000_48000_fc.raw")
    peak, _ = run(capsys, "peaks", path)
    assert peak["absolute_frequency_hz"] == pytest.approx(144_797_000, abs=0.1)
    assert load(path, sample_rate=8)[1] == 8
    samples, _ = load(path.rename(tmp_path / "a.fc32"), sample_rate=8)
    np.testing.assert_allclose(samples, IQ, atol=1e-7)


@pytest.mark.parametrize("name", ["a.raw", "a.bin", "a.iq", "a.dat", "a"])
def test_a_raw_file_is_told_how_to_name_its_type(name):
    for numbers in (IQ.astype("<c8"), (128 + 40 * IQ.view(float)).astype("u1")):
        for reader in (read, lambda data, name: in_page.read_plain(name, data)):
            with pytest.raises(InputError, match=r"end its name with their type: \.cf32"):
                reader(numbers.tobytes(), name)
    assert len(read(saved(np.savetxt, IQ.real), name, rate=1).samples) == len(IQ)


@pytest.mark.parametrize(
    ("indices", "words"),
    [
        ((None, 5300, None), r"gap of 500 after sample 4,800 \(0.1 s at the stated rate\)\."),
        ((2**60, 2**60 + 4801, 2**60 + 7000), "gap of 1 after .* first of 2 jumps"),
        ((900, 5700, 6800), "steps back by 100 after sample 6,000"),
        ((900, None, 6900), "^$"),
    ],
)
def test_a_gap_in_sigmf_is_named(tmp_path, indices, words):
    captures = [
        {"core:sample_start": start} | ({} if index is None else {"core:global_index": index})
        for start, index in zip((0, 4800, 6000), indices, strict=True)
    ]
    fields = {"core:datatype": "cf32_le", "core:sample_rate": RATE}
    (tmp_path / "a.sigmf-meta").write_text(json.dumps({"global": fields, "captures": captures}))
    IQ.astype("<c8").tofile(path := tmp_path / "a.sigmf-data")
    assert re.search(words, opening.read_channel(path).warning)


@pytest.mark.skipif(os.name == "nt", reason="the files would not be sparse")
@pytest.mark.parametrize(
    ("kind", "seconds"),
    [("WAV", 2000), ("WAV", 15_000), *((one, 50_000) for one in ("WAV", "RF64", "W64"))],
)
def test_one_frame_comes_from_a_wav_of_any_size(tmp_path, capsys, kind, seconds):
    data, tail = wav(IQ, kind), 4 * len(IQ)
    head, size = bytearray(data[:-tail]), 4 * RATE * seconds + tail
    if kind == "WAV":  # its 32 bits overflow
        head[-4:] = struct.pack("<I", size % 2**32)
    elif kind == "RF64":
        head[28:36] = struct.pack("<Q", size)
    else:
        head[-8:] = struct.pack("<Q", size + 24)
    with (path := tmp_path / "a.wav").open("wb") as file:
        file.write(head)
        file.seek(size - tail, os.SEEK_CUR)
        file.write(data[-tail:] + b"LIST\4\0\0\0INFO")
    for command in ("peaks", "measure"):
        tone, found = run(capsys, command, path, "--complex", f"--start={seconds}", "--length=4096")
        assert tone["frequency_hz"] == pytest.approx(-3000, abs=0.01)
        assert found["source"]["samples"] == size // 4
    with pytest.raises(InputError, match=r"past the limit of 300 MB.* one frame"):
        load(path)


def test_version_3_of_npy_keeps_its_names():
    records = np.zeros(len(IQ), [("電圧", float), ("é\u200bΩ", float)])
    records["電圧"] = IQ.real
    data = saved(np.lib.format.write_array, records, version=(3, 0))
    sound = read(data, choice=ChannelChoice("電圧"), rate=1)
    assert sound.source.column == "電圧"
    np.testing.assert_array_equal(sound.samples, IQ.real)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        ((b"MATLAB 7.0 MAT-file".ljust(124) + b"\0\2IM").ljust(512, b"\0") + HDF5, "HDF5.* -v7"),
        (HDF5, "HDF5.* -v7"),
        (saved(scipy.io.savemat, {"x": IQ}, format="4")[:-9], "is cut off"),
        (saved(scipy.io.savemat, {"x": np.ones((5, 5, 5))}), r"'x' of shape \(5, 5, 5\)"),
        (saved(np.save, np.ones((0, 3))), "an empty array"),
        (wav(IQ) + b"kiwi\0\0\0\0", "KiwiSDR's time stamps"),
    ],
    ids=range(6),
)
def test_a_refusal_gives_the_true_cause(data, words):
    with pytest.raises(InputError, match=words):
        read(data, rate=1)


@pytest.mark.parametrize("code", [errno.ENOMEM, errno.EIO, errno.EACCES])
def test_permissions_are_blamed_only_when_they_are_the_cause(monkeypatch, code):
    def fail(*_):
        raise OSError(code, "the system's reason")

    monkeypatch.setattr(opening, "open", fail, raising=False)
    with pytest.raises(InputError, match="the system's reason") as caught:
        load(__file__)
    assert ("permissions" in str(caught.value)) == (code == errno.EACCES)
