"""The controls that open a file and choose what to read of it, and the line on what was read."""

from mainlobe.io.channels import channel_names, i_and_q
from mainlobe.io.recording import Recording, Source
from mainlobe.scene import limits
from mainlobe.ui.kit import controls
from mainlobe.ui.kit.fields import action, button, number_field, refusal_note, select
from mainlobe.ui.kit.html import Content, tag
from mainlobe.ui.state.edits import MENU_CONTROLS
from mainlobe.ui.state.open_file import MENU_LABELS
from mainlobe.ui.store import Store

_TO_MICROPHONE = "topic=live&plots=&controls=&lesson=&frame-length=auto&band=tones"


def file_controls(
    store: Store, recording: Recording, source: Source | None = None
) -> dict[str, Content]:
    """Return the controls for a recording. `source` is None if it cannot be analysed yet."""
    place = "goes to the Python behind this page" if store.is_native else "stays on this computer"
    doubt, rate = store.memory.doubt, recording.sample_rate
    is_own = store.recording or doubt
    file = (
        tag(
            "label.drop",
            tag("input", id="file", type="file", multiple=True),
            tag("strong", "Choose a file, or drop it here"),
            tag("small", f"A sound, a CSV, a workbook, an array or I/Q. It {place}."),
            id="drop",
        ),
        button("set", _TO_MICROPHONE, "Use the microphone", id="to-microphone"),
        refusal_note(store, "file"),
        tag("p.file-name", recording.name, id="file-name"),
        tag("p.note", str(source), id="file-source") if source and is_own else None,
        action("save", "samples", "Save these samples", class_="quiet", id="save-samples")
        if recording.unsaved
        else None,
        [_menu(store, flag) for flag in MENU_CONTROLS if store.memory.menus.get(flag)],
        number_field(store, "file-rate", "Sample rate", float(f"{rate:.10g}") or "", "Hz")
        if recording.reread and not (doubt and doubt.key == "sheet")
        else None,
        action("example", "", "Back to the example", class_="quiet", id="example")
        if is_own
        else None,
    )
    if doubt:
        return {"file": file}
    display, names = store.display, channel_names(recording)
    default = "I and Q" if i_and_q(recording) else "" if recording.columns else "Mean of all"
    channels = (
        {"0": "Channel 1" if display.iq and not recording.columns else default} if default else {}
    )
    for at, name in enumerate(names[: limits.MAX_CHANNELS], 1):
        is_numbered = name.name in (f"channel {at}", f"column {at}")
        channels[str(at)] = (
            str(name._replace(name=f"Channel {at}")) if is_numbered else f"{at}: {name}"
        )
    may_pair = display.iq or "iq" in display.controls
    may_pair |= len(names) > 1 and not (source and source.is_complex)
    shown = display.channel or (0 if default else recording.default + 1)
    unit = source.unit if source else ""
    return {
        "file": file,
        "channel": controls.setting(store, "channel", value=shown, options=channels)
        if names[1:]
        else None,
        "iq": controls.setting(store, "iq") if may_pair else None,
        "full-scale": number_field(
            store, "full-scale", "Full scale", display.full_scale or "", unit
        )
        if display.full_scale
        or "full-scale" in display.controls
        or (source and is_own and not recording.full_scale)
        else None,
    }


def _menu(store: Store, flag: str) -> Content:
    """Return the menu of a flag's values. Its first entry says what holds if none is chosen."""
    memory = store.memory
    options, chosen = memory.menus[flag], memory.given.get(flag, "")
    unchosen = "As read"
    if memory.doubt:
        unchosen = "Choose…"
    elif flag != "sheet" and memory.given.keys() - {"sheet"}:
        unchosen = "Not used"
    if chosen not in options:
        options, chosen = {"": unchosen, **options}, ""
    elif flag == "time-unit":
        options = {"": "As read", **options}
    return select(store, MENU_CONTROLS[flag], MENU_LABELS[flag], chosen, options)
