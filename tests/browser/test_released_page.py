"""The page's script API and frame messages, exactly as the first release had them."""

import pytest
from driver import hosted

HOST = """<!doctype html><link rel="icon" href="data:,"><script>
    const inbox = [];
    addEventListener("message", ({data}) => inbox.push(data));
</script>
<iframe src="ADDRESS#v=1&amp;tone=440&amp;tone=466&amp;length=800&amp;compact=true"
  title="Mainlobe" width="100%" height="720" style="border:0" allow="clipboard-write"></iframe>"""
TONE_KEYS = {"frequency_hz", "status", "frequency_error_hz", "level_error_db", "phase_error_deg"}


def assert_result(result, peaks_hz):
    assert result.keys() >= {"peaks", "tones", "fft_size", "verdict"}
    assert result["tones"][0].keys() >= TONE_KEYS
    assert result["peaks"][0].keys() >= {"frequency_hz", "level_db", "phase_deg"}
    assert [peak["frequency_hz"] for peak in result["peaks"]] == pytest.approx(peaks_hz, abs=0.01)


def test_the_script_api(tab):
    assert tab.page.get_attribute("html", "data-state") == "live"
    assert_result(tab.run("mainlobe.get()"), [1998.017, 2201.983])
    assert_result(tab.run("mainlobe.set('tone=1000')"), [1000])
    assert_result(tab.run("mainlobe.set('length=160')"), [1000])  # over the scene before
    assert "length" in tab.run("mainlobe.set('length=x').catch((error) => error.message)")
    assert tab.run("mainlobe.get()")["fft_size"] == 640


def test_the_frame_messages(new_tab, address, tmp_path):
    (tmp_path / "index.html").write_text(HOST.replace("ADDRESS", address))
    with hosted(tmp_path) as origin:
        page = new_tab(origin).page
        page.goto(origin)

        def message(test):
            return page.wait_for_function(f"inbox.find((data) => {test})").json_value()

        assert message("data.mainlobe === 'live'") == {"mainlobe": "live"}
        assert message("data.mainlobe === 'height'")["height"] > 100
        assert message("data.subject === 'lti.frameResize'")["height"] > 100
        for name, scene in {"read": "", "change": "tone=1000", "refuse": "tone=9000"}.items():
            sent = {"mainlobe": "set", "id": name, "scene": scene}
            page.evaluate("(sent) => frames[0].postMessage(sent, '*')", sent)
        read, changed, refused = (
            message(f"data.id === '{name}'") for name in ("read", "change", "refuse")
        )
    assert (read["mainlobe"], len(read["result"]["peaks"])) == ("result", 2)
    assert_result(changed["result"], [1000])
    assert (refused["mainlobe"], type(refused["message"])) == ("error", str)
