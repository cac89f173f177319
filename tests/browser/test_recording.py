"""Files opened in the page give what the command line gives, and never leave it."""

import csv
import json
import re

import numpy as np
import pytest
import scipy.io
import sigmf
import soundfile
from driver import Tab, assert_matches, assert_plots_drawn
from forms import CODED, NATIVE, PLAIN, signal
from playwright.sync_api import expect

from mainlobe import Scene, analyze, measure
from mainlobe.cli import main
from mainlobe.io.opening import read_channel
from mainlobe.scene.values import as_sample_rate
from mainlobe.site.builder import build_site

F0_HZ, STIFFNESS = 196.0, 3e-4
PITCH = re.compile(r"f0 = (196\.00|195\.99).*B = 0\.000(3|299|301) ")


@pytest.fixture(scope="module", autouse=True)
def _leave_the_example_open(live_tab):
    yield
    live_tab.set("topic=peaks&plots=")
    if live_tab.page.locator("#example").count():
        live_tab.page.locator("#example").click()


def note(rate, seconds=1.0):
    """A stiff string whose samples fit 8 bits exactly, so that every lossless form holds it."""
    times, numbers = np.arange(round(seconds * rate)) / rate, np.arange(1, 13)[:, None]
    partials = np.cos(
        2 * np.pi * numbers * F0_HZ * np.sqrt(1 + STIFFNESS * numbers**2) * times + numbers**2
    )
    return np.round(36 * (partials / numbers).sum(axis=0)) / 128


def write(path, rate=44_100, samples=None, **options):
    soundfile.write(path, note(rate) if samples is None else samples, rate, **options)
    return path


def pick(tab, path):
    tab.set("view=recording")
    tab.page.set_input_files("#file", path)
    tab.page.wait_for_selector(".app:not(.reads-file)")


def download(tab, selector):
    with tab.page.expect_download() as saved:
        tab.page.locator(selector).click()
    return saved.value.path()


def assert_peaks_match_native(tab, path, capsys, tolerance):
    expect(tab.page.locator("#file-name")).to_have_text(path.name)
    tab.set("start=0.25&frame-length=4096&count=12")
    rows = list(
        csv.DictReader(
            download(tab, "[data-action=save][value=peaks]").read_text("utf-8").splitlines()
        )
    )
    assert main(["peaks", str(path), "--start=0.25", "--length=4096", "--count=12", "--json"]) == 0
    native = json.loads(capsys.readouterr().out)["peaks"]
    assert len(native) == 12
    for key in ("frequency_hz", "level_db"):
        assert [float(row[key]) for row in rows] == pytest.approx(
            [peak[key] for peak in native], abs=tolerance
        )


def assert_models_the_note(tab):
    tab.set("topic=all")
    tab.settle()
    expect(tab.page.locator("#pitch")).to_contain_text(PITCH)
    tones, rate = soundfile.read(download(tab, "[data-action=save][value='sound:tones']"))
    assert np.std(tones - note(rate)) < 0.05 * np.std(note(rate))


@pytest.mark.parametrize(
    ("name", "rate", "options", "tolerance"),
    [
        ("8.wav", 8000, {"subtype": "PCM_U8"}, 1e-6),
        ("<b>é & 16.wav", 44_100, {"subtype": "PCM_16"}, 1e-6),
        ("24.wav", 96_000, {"subtype": "PCM_24", "format": "WAVEX"}, 1e-6),
        ("double.wav", 11_025, {"subtype": "DOUBLE"}, 1e-6),
        ("16.flac", 44_100, {"subtype": "PCM_16"}, 1e-6),
        ("24.flac", 96_000, {"subtype": "PCM_24"}, 1e-6),
        ("lossy.ogg", 48_000, {}, 0.05),
        ("lossy.mp3", 44_100, {}, 0.05),
    ],
)
def test_each_form_reads_as_it_does_natively(tab, tmp_path, capsys, name, rate, options, tolerance):
    path = write(tmp_path / name, rate, **options)
    pick(tab, path)
    assert_peaks_match_native(tab, path, capsys, tolerance)
    expect(tab.page.locator("#pitch")).to_contain_text(PITCH, timeout=30_000)


@pytest.mark.parametrize("unfilled", [bytes(4), b"\xff" * 4])
def test_a_length_never_filled_in(tab, tmp_path, capsys, unfilled):
    path = write(tmp_path / f"pipe-{unfilled[0]}.wav")
    content = path.read_bytes()
    path.write_bytes(content[:4] + unfilled + content[8:40] + unfilled + content[44:])
    pick(tab, path)
    assert_peaks_match_native(tab, path, capsys, 1e-6)


def test_bad_input_leaves_the_open_sound_alone(tab, tmp_path):
    good = write(tmp_path / "good.wav", 192_000, np.column_stack([note(192_000), -note(192_000)]))
    pick(tab, good)
    expect(tab.page.locator(".verdict")).to_contain_text(re.compile("192 kHz.*opposite phase"))
    for content, named in (
        (b"", "empty"),
        (b"hello" * 99, "no column of numbers"),
        (good.read_bytes()[:30], "cut off"),
        *((data, re.compile(f"{form}.*convert it to")) for form, (data, _) in NATIVE.items()),
    ):
        (tmp_path / "bad.wav").write_bytes(content)
        pick(tab, tmp_path / "bad.wav")
        expect(tab.page.locator("#file-refusal")).to_contain_text(named)
    tab.type("start", "9")
    expect(tab.page.locator("#start-refusal")).to_contain_text("end")
    expect(tab.page.locator("#file-name")).to_have_text("good.wav")


def test_drop_pick_a_frame_resynthesise_and_send_two_peaks(tab, tmp_path):
    requests = len(tab.requests)
    content = list(write(tmp_path / "note.wav", 16_000).read_bytes())
    make = """(bytes) => {
        const data = new DataTransfer();
        data.items.add(new File([new Uint8Array(bytes)], "dropped"));
        return data;
    }"""
    tab.page.dispatch_event(
        "#card-spectrum", "drop", {"dataTransfer": tab.page.evaluate_handle(make, content)}
    )
    expect(tab.page.locator("#file-name")).to_have_text("dropped", timeout=30_000)
    assert_models_the_note(tab)
    tab.page.locator("#card-spectrogram .plot").click()
    tab.get()
    assert 0.35 < float(tab.page.input_value("#start")) < 0.55
    tab.page.locator("#card-frame-peaks [data-key=set]").first.click()
    found_hz = [tone["frequency_hz"] for tone in tab.get()["tones"]]
    assert found_hz == pytest.approx([F0_HZ, 2 * F0_HZ], rel=1e-3)
    assert all("/assets/" in url or url.startswith("blob:") for url in tab.requests[requests:])


def test_the_single_file_does_everything_without_a_network(whole_browser, tmp_path, capsys):
    page = build_site(tmp_path / "hand out", single_file=True)
    assert list(page.parent.iterdir()) == [page]
    assert page.stat().st_size <= 35_000_000
    tab = Tab(whole_browser, page.as_uri(), offline=True, service_workers="allow")
    with tab.context:
        assert_matches(tab.open(page.as_uri()).get(), analyze(Scene()))
        assert_matches(tab.type("length", "80"), analyze(Scene(length=80)))
        assert_matches(tab.set("window=dpss"), analyze(Scene(length=80, window="dpss")))  # SciPy
        for view in ("windows", "bias", "noise"):
            tab.set(f"view={view}&window=hann&trials=5")
            tab.settle()
            expect(tab.page.locator("[data-plot]").first).to_be_visible()
        path = write(tmp_path / "note.flac", 22_050)
        pick(tab, path)
        assert_peaks_match_native(tab, path, capsys, 1e-6)
        assert_models_the_note(tab)
        tab.page.locator("#share summary").click()
        tab.page.get_by_role("button", name="Copy the link").click()
        expect(tab.page.locator("dialog .refusal")).to_contain_text("only on this computer")
        assert "SciPy Developers" in tab.page.evaluate("licenses.content.textContent")
        tab.page.keyboard.press("Escape")
        tab.page.get_by_role("link", name="Guide", exact=True).click()
        figure = tab.page.locator("figure").first
        figure.scroll_into_view_if_needed()
        # A ring is in the page before it is shown, and until then it cannot take the focus.
        expect(figure.locator("mainlobe-figure")).to_have_attribute("data-state", "live")
        expect(figure.locator("#slice-end-handle")).to_be_visible()
        figure.locator("#slice-end-handle").press("ArrowRight")
        expect(figure.locator(".stage")).to_contain_text("402 samples")
        expect(figure.locator("figcaption a")).to_have_attribute("href", re.compile("length=402"))
        assert len(tab.page.workers) == 1
        assert tab.problems == []


@pytest.mark.parametrize("form", [*CODED, "aiff", "vibration"])
def test_what_people_bring_opens(tab, tmp_path, form):
    data, rate = (CODED | PLAIN)[form]
    (path := tmp_path / f"{form}.wav").write_bytes(data)
    pick(tab, path)
    expect(tab.page.locator("#file-name")).to_have_text(path.name)
    tab.set("topic=all&plots=waveform")
    seconds, shown = re.search(r"(\S+)\ss at (\S+ k?Hz)", tab.page.inner_text(".verdict")).groups()
    assert as_sample_rate(shown) == rate
    assert float(seconds) == pytest.approx(len(read_channel(path).samples) / rate, abs=0.1)
    assert ("cut off" in tab.page.inner_text(".verdict")) == form.endswith("cut")
    tab.set("topic=peaks&plots=&start=0.5&count=2")
    expect(tab.page.locator("#card-frame-peaks")).to_contain_text(
        re.compile(r"4(40\.0|39\.9).*−(6\.|5\.9).*1234\.[45]")
    )


def test_a_table_without_times_asks_for_its_rate(tab, tmp_path):
    rows = "".join(f"{value};0\n" for value in signal(8000, 0.5)).replace(".", ",")
    (path := tmp_path / "log.csv").write_text(f"<b>µ;b\n{rows}", "utf-16")
    pick(tab, path)
    expect(tab.page.locator("#file-rate-refusal")).to_contain_text("sample rate")
    tab.type("file-rate", "8 kHz")
    tab.set("topic=peaks")
    expect(tab.page.locator(".verdict")).to_contain_text(re.compile("440.00.*−6.0"))
    expect(tab.page.locator("#channel option")).to_have_text(["1: <b>µ", "2: b"])
    path.write_text(f"Sample rate: 8 kHz\nScan rate: 4 kHz\na;b\n{rows}")
    pick(tab, path)
    tab.page.select_option("#file-rate-menu", "4000")
    expect(tab.page.locator(".verdict")).to_contain_text("220.00")


def test_a_click_solos_a_note(tab, tmp_path):
    tune = np.hstack([0.3 * np.sin(np.pi * hz / 4000 * np.arange(4000)) for hz in (440, 660)])
    pick(tab, write(tmp_path / "tune.wav", 8000, tune))
    tab.set("topic=model")
    tab.settle()
    x, y = tab.plot("tracks", "[view.frame.x_scale.compute(0.7), view.frame.y_scale.compute(660)]")
    tab.page.locator("#card-tracks .plot").click(position={"x": x, "y": y})
    tab.settle()
    solo, _ = soundfile.read(download(tab, "[data-action=save][value='sound:mix']"))
    assert np.std(solo - tune * (np.arange(8000) >= 4000)) < 0.15 * np.std(tune)


def test_arrays_and_a_sigmf_pair_open(tab, tmp_path):
    iq = (0.5 * np.exp(2j * np.pi * -312.5e3 * np.arange(4000) / 2e6)).astype("<c8")
    iq.tofile(data := tmp_path / "a.sigmf-data")
    fields = {"core:datatype": "cf32_le", "core:sample_rate": 2e6}
    recording = sigmf.SigMFFile(data_file=data, global_info=fields)
    recording.add_capture(0, {"core:frequency": 100e6})
    recording.tofile(meta := tmp_path / "a.sigmf-meta")
    recording.archive(tmp_path / "b.sigmf")
    scipy.io.savemat(tmp_path / "c.mat", {"z": iq, "fs": 2e6}, do_compression=True)
    np.save(tmp_path / "d.npy", np.rec.fromarrays([np.arange(4000) / 2, iq], names="t_us,z"))
    tab.set("topic=peaks&plots=")
    for files in ([data, meta], *([tmp_path / name] for name in ("b.sigmf", "c.mat", "d.npy"))):
        tab.page.set_input_files("#file", files)
        expect(tab.page.locator("#file-name")).to_contain_text(files[0].stem + ".")
        expect(tab.page.locator("#file-source")).to_contain_text("4,000 complex samples")
        expect(tab.page.locator(".verdict")).to_contain_text(re.compile("−312.500.kHz.*−6.0"))
    tab.type("full-scale", "0.5")
    expect(tab.page.locator(".verdict")).to_contain_text(re.compile("at 0.0.dBFS"))


def test_a_file_is_measured_as_natively_and_opens_in_two_tones(tab, tmp_path):
    time_s = np.arange(16_000) / 16_000
    samples = sum(
        size * np.cos(2 * np.pi * hz * time_s) for hz, size in ((1480.3, 0.5), (1481.5, 0.2))
    )
    samples += np.random.default_rng(0).normal(0, 0.01, 16_000)
    tab.page.get_by_role("navigation").get_by_role("button", name="Recording").click()
    tab.page.set_input_files(
        "#file", write(tmp_path / "gear.wav", 16_000, samples, subtype="DOUBLE")
    )
    native = measure(read_channel(tmp_path / "gear.wav").samples, 16_000)
    expect(tab.page.locator(".verdict")).to_have_text(f"Your sound: {native.verdict}")
    tab.settle()
    assert_plots_drawn(tab)
    rows = csv.DictReader(download(tab, "[data-action=save][value=tones]").read_text().splitlines())
    for row, tone in zip(rows, native.tones, strict=True):
        assert float(row["frequency_hz"]) == pytest.approx(tone.frequency_hz, abs=1e-6)
        assert float(row["frequency_error_hz"]) == pytest.approx(tone.frequency_error_hz, rel=1e-3)
    tab.page.get_by_role("button", name="Open in Two tones").click()
    assert [round(tone["frequency_hz"], 1) for tone in tab.get()["tones"]] == [1480.3, 1481.5]
