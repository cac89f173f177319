"""NumPy, MATLAB, SigMF and raw I/Q files, as their own libraries write them."""

import io
import json
import tracemalloc

import numpy as np
import pytest
import scipy.io
import sigmf
from hypothesis import given
from hypothesis import strategies as st

from mainlobe import InputError, load
from mainlobe.cli import main
from mainlobe.io.channels import ChannelChoice
from mainlobe.io.opening import open_bytes, read_channel
from mainlobe.io.recording import Given

TIME = np.arange(4000) / 2e6
IQ = 0.5 * np.exp(2j * np.pi * -312.5e3 * TIME)
REAL = IQ.real


def npy(array, **how):
    np.save(stream := io.BytesIO(), array, **how)
    return stream.getvalue()


def mat(variables, **how):
    scipy.io.savemat(stream := io.BytesIO(), variables, **how)
    return stream.getvalue()


def read(data, name="a", rate=None, **choice):
    with open_bytes(data, name, Given(rate)) as file:
        return file.sound(ChannelChoice(**choice))


def strongest(capsys, path, *flags):
    assert main(["peaks", str(path), *flags, "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    return max(found["peaks"], key=lambda peak: peak["level_db"]), found["source"]


@pytest.mark.parametrize("dtype", ["<f8", ">f4", "<f2", "<i2", ">u4", "<c8", ">c16"])
@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("axis", [0, 1])
def test_npy_of_any_type_and_layout(dtype, order, axis):
    wanted = (100 + 100 * (IQ if "c" in dtype else REAL)).astype(dtype)
    array = np.asarray(np.stack([wanted[::-1], wanted], axis), dtype, order)
    np.testing.assert_array_equal(read(npy(array), rate=1, channel=2).samples, wanted)


def test_npy_with_times_or_named_fields():
    records = np.rec.fromarrays([1e3 * TIME, REAL], names=["time (ms)", "U (V)"])
    sound = read(npy(records), channel="U")
    assert (sound.sample_rate, sound.source.unit, sound.warning) == (2e6, "V", "")
    np.testing.assert_array_equal(read(npy(np.c_[TIME, REAL]), rate=5).samples, REAL)


MAT_FORMS = [{"format": "4"}, {"format": "5"}, {"do_compression": True}]


@pytest.mark.parametrize("how", MAT_FORMS, ids=["4", "6", "7"])
def test_mat_of_each_version(how):
    both = np.c_[REAL, IQ.imag]
    data = mat({"note": "a", "short": np.int16([1, 5, 2, 7]), "Fs": 2e6, "z": IQ, "x": both}, **how)
    assert read(data).sample_rate == 2e6
    np.testing.assert_array_equal(read(data).samples, IQ)
    np.testing.assert_array_equal(read(data, channel="x(2)").samples, IQ.imag)
    np.testing.assert_array_equal(read(data, channel=2, as_complex=True).samples, IQ)
    np.testing.assert_array_equal(read(data, channel="short").samples, [1, 5, 2, 7])
    with open_bytes(data, "a") as file:
        np.testing.assert_array_equal(file.sound(ChannelChoice(), 3000, 9).samples, IQ[3000:3009])


@pytest.mark.parametrize("clock", [{"t": TIME}, {"dt": 5e-7}, {"sample_rate": np.uint32(2e6)}])
def test_mat_with_a_structure(clock):
    sound = read(mat({"scope": clock | {"signal": {"values": REAL}}}, do_compression=True))
    assert (sound.sample_rate, sound.source.column) == (2e6, "scope.signal.values")
    np.testing.assert_array_equal(sound.samples, REAL)


def write_sigmf(folder, datatype, channels=1):
    """Return the samples as the package reads them."""
    order, kind, bits = (
        ">" if "_be" in datatype else "<",
        datatype[1],
        int(datatype.split("_")[0][2:]),
    )
    values = np.c_[IQ.real, IQ.imag] if datatype[0] == "c" else REAL[:, None]
    values = values if kind == "f" else np.rint((values + (kind == "u")) * 2 ** (bits - 1))
    np.tile(values, channels).astype(f"{order}{kind}{bits // 8}").tofile(folder / "a.sigmf-data")
    fields = {"core:datatype": datatype, "core:sample_rate": 2e6, "core:num_channels": channels}
    recording = sigmf.SigMFFile(data_file=folder / "a.sigmf-data", global_info=fields)
    recording.add_capture(0, {"core:frequency": 100e6})
    recording.tofile(folder / "a.sigmf-meta")
    recording.archive(folder / "packed.sigmf")
    return recording.read_samples()


@pytest.mark.parametrize("datatype", ["cf32_le", "cf64_be", "ci16_le", "ci32_be", "cu8", "ri8"])
@pytest.mark.parametrize("channels", [1, 2])
def test_sigmf_reads_as_its_package_does(datatype, channels, tmp_path):
    wanted = write_sigmf(tmp_path, datatype, channels).reshape(4000, -1)[:, -1]
    for name in ("a.sigmf-meta", "a.sigmf-data", "packed.sigmf"):
        samples, rate = load(tmp_path / name, channel=channels)
        assert rate == 2e6
        np.testing.assert_allclose(samples, wanted, atol=1e-7)


def test_the_sign_and_the_absolute_frequency_are_kept(tmp_path, capsys):
    write_sigmf(tmp_path, "ci16_le")
    peak, source = strongest(capsys, tmp_path / "packed.sigmf")
    assert peak["frequency_hz"] == pytest.approx(-312.5e3, abs=1)
    assert peak["absolute_frequency_hz"] == pytest.approx(99.6875e6, abs=1)
    assert peak["level_db"] == pytest.approx(-6.02, abs=0.01)
    assert (peak["note"], source["center_frequency_hz"], source["complex"]) == (None, 1e8, True)
    assert main(["peaks", str(tmp_path / "a.sigmf-data"), "--count=1"]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert lines[3].split()[:2] + lines[5].split()[::2][:2] == [
        "peak",
        "kHz",
        "-312.500",
        "99.687500",
    ]
    (tmp_path / "a.sigmf-meta").unlink()
    with pytest.raises(InputError, match=r"needs 'a\.sigmf-meta' in the same folder"):
        load(tmp_path / "a.sigmf-data")


@pytest.mark.parametrize(
    ("suffix", "dtype", "zero", "scale"),
    [("cf32", "<f4", 0, 1), ("cs16", "<i2", 0, 32768), ("CU8", "u1", 127.5, 127.5)],
)
def test_raw_iq(suffix, dtype, zero, scale):
    values = IQ.view(float) * scale + zero
    data = (values if scale == 1 else np.rint(values)).astype(dtype).tobytes()
    with pytest.raises(InputError, match="--sample-rate"):
        read(data, f"a.{suffix}")
    sound = read(data + b"\1", f"a.{suffix}", 2e6)
    assert np.abs(sound.samples - IQ).max() < max(0.71 / scale * (scale > 1), 1e-7)
    assert "incomplete" in sound.warning


@pytest.mark.parametrize("name", ["a.cf32", "a.npy"])
def test_only_the_frame_of_a_large_file_is_read(name, tmp_path, capsys):
    count = 50_000_000
    with (path := tmp_path / name).open("wb") as file:
        if name.endswith("npy"):
            header = {"descr": "<c8", "fortran_order": False, "shape": (count,)}
            np.lib.format.write_array_header_1_0(file, header)
        file.seek(8 * (count - len(IQ)), io.SEEK_CUR)  # most systems store no bytes for this
        file.write(IQ.astype("<c8").tobytes())
    tracemalloc.start()
    peak, source = strongest(capsys, path, "--sample-rate=2MHz", "--start=24.998")
    most_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (round(peak["frequency_hz"]), source["samples"]) == (-312_500, count)
    assert most_bytes < 20e6
    with pytest.raises(InputError, match="too much to read whole"):
        read_channel(path, given=Given(1))


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (npy(np.array([{}] * 9), allow_pickle=True), "pickled objects, which are never loaded"),
        (npy(np.array(["a"] * 9)), "save an array of numbers"),
        (npy(np.ones((5, 5, 5))), r"shape \(5, 5, 5\)"),
        (npy(np.ones(3)), "only 3 samples"),
        (npy(np.r_[1, 2, np.nan, 1, 5]), "1 of the 5 values.*nan in row 3"),
        (npy(REAL)[:-9], "cut off"),
        (mat({"x": REAL})[:-9], "cut off"),
        (mat({"x": "words"}), "no vector of numbers"),
        (b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM", "save it with -v7"),
        (mat({"x": "words"}, format="4"), "is not a sound"),
        (b"PK\3\4" + bytes(99), "compressed archive"),
    ],
    ids=range(11),
)
def test_a_refusal_gives_the_true_cause(data, words):
    with pytest.raises(InputError, match=words):
        read(data, rate=1)


SMALL = [npy(np.c_[TIME, REAL][:9]), *(mat({"fs": 8, "z": IQ[:9]}, **how) for how in MAT_FORMS)]
SMALL.append(mat({"s": {"x": REAL[:9], "c": np.array([REAL[:5], "a"], object)}}))


@given(
    st.sampled_from(SMALL),
    st.lists(st.tuples(st.integers(0, 999), st.integers(0, 255)), max_size=4),
)
def test_a_damaged_array_is_read_or_refused(data, changes):
    damaged = bytearray(data)
    for at, byte in changes:
        damaged[at % len(data)] = byte
    try:
        sound = read(bytes(damaged), rate=1)
    except InputError:
        return
    assert np.isfinite(sound.samples).all()


@pytest.mark.parametrize("bad", [np.nan, np.inf, -1e308])
@pytest.mark.parametrize("row", [1, 71, 4000])
def test_an_unusable_time_is_named_with_its_row(bad, row):
    times = np.where(np.arange(1, 4001) == row, bad, TIME)
    for data in (npy(np.c_[times, REAL]), mat({"t": times, "x": REAL})):
        with pytest.raises(InputError, match=f"in row {row}, .* time .* give the sample rate"):
            read(data)
        np.testing.assert_array_equal(read(data, rate=5).samples, REAL)
