"""The figures of a measurement, which the command and the page both show."""

from collections.abc import Callable

from mainlobe.dsp.measurement.reading import MeasuredTone
from mainlobe.io.recording import Source
from mainlobe.labs.recording.findings import NOTABLE_MISFIT, frequency_doubt_hz, level_at, percent
from mainlobe.labs.recording.measure import Measurement
from mainlobe.plotting.table import Cell, Table, TableColumn, Value, period_cell
from mainlobe.scene.numbers import SLOW_RATE_HZ, in_a_row, in_units, scale_for, with_error

HOW_TO_READ = (
    "Each ± is one standard error. The values are those in the middle of the frame, "
    "unless the heading says otherwise."
)
_PARTS = {"tones": "tones", "irregular": "irregular peaks", "drift": "drift", "noise": "noise"}


def tone_table(result: Measurement, source: Source, first_s: float = 0.0) -> Table:
    """Return a table with a row for each tone, in a frame that starts at `first_s`.

    Empty columns are left out. A tone that is silent in mid-frame has no level or phase there.
    """
    bin_hz, center_hz = result.sample_rate / result.length, source.center_frequency_hz
    largest_hz = max([bin_hz, *(abs(tone.frequency_hz) for tone in result.tones)])
    scale = scale_for(largest_hz, bin_hz / 10, least_decimals=0)
    middle_s = (result.length - 1) / 2 / result.sample_rate
    far = scale_for(center_hz or 1, bin_hz / 100)

    def frequency(tone: MeasuredTone) -> Cell:
        error = tone.frequency_error_hz and tone.frequency_error_hz / scale.size
        text = with_error(tone.frequency_hz / scale.size, error, scale.decimals)
        return Cell(tone.frequency_hz, text)

    def if_fitted(value: float | None, error: float | None) -> Value | Cell:
        return Cell(value, with_error(value, error)) if value is not None and error else ""

    def sounds(tone: MeasuredTone) -> bool:
        return level_at(tone, middle_s, middle_s) is not None

    def start_level(tone: MeasuredTone) -> Value:
        level_db = level_at(tone, tone.start_s or 0, middle_s)
        return level_db if tone.decay_db_per_s and level_db is not None else ""

    def end_level(tone: MeasuredTone) -> Value:
        return level_at(tone, 2 * middle_s, middle_s) if (tone.decay_db_per_s or 0) < 0 else ""

    latest_s = first_s + max((tone.start_s or 0 for tone in result.tones), default=0)
    time = scale_for(latest_s, 1 / result.sample_rate, "s", least_decimals=0)
    cells: dict[TableColumn, Callable[[MeasuredTone], Value | Cell]] = {
        TableColumn(f"Frequency ({scale.unit})", scale): frequency,
        TableColumn("Period"): lambda tone: (
            period_cell(tone.frequency_hz, frequency_doubt_hz(tone, bin_hz))
            if result.sample_rate <= SLOW_RATE_HZ
            else ""
        ),
        TableColumn(f"Absolute ({far.unit})", far): lambda tone: (
            "" if center_hz is None else center_hz + tone.frequency_hz
        ),
        TableColumn(f"Level ({source.level_unit})"): lambda tone: (
            Cell(tone.level_db, with_error(tone.level_db, tone.level_error_db, 1))
            if sounds(tone)
            else ""
        ),
        TableColumn("Phase (°)"): lambda tone: (
            if_fitted(tone.phase_deg, tone.phase_error_deg) if sounds(tone) else ""
        ),
        TableColumn("Power (%)"): lambda tone: _in_percent(tone.share, 0),
        TableColumn("Kind"): lambda tone: tone.kind,
        TableColumn("Misfit (%)"): lambda tone: _in_percent(tone.misfit, NOTABLE_MISFIT),
        TableColumn("Decay (dB/s)"): lambda tone: if_fitted(
            tone.decay_db_per_s, tone.decay_error_db_per_s
        ),
        TableColumn(f"Start ({time.unit})", time): lambda tone: (
            "" if tone.start_s is None else first_s + tone.start_s
        ),
        TableColumn("Level at the start", "z.1f"): start_level,
        TableColumn("Level at the end", "z.1f"): end_level,
        TableColumn("Q", lambda q: f"{float(f'{q:.3g}'):g}"): lambda tone: tone.q or "",
        TableColumn("Glide (Hz/s)"): lambda tone: if_fitted(
            tone.glide_hz_per_s, tone.glide_error_hz_per_s
        ),
        TableColumn("Width", unit="Hz"): lambda tone: (
            Cell(tone.width_hz, in_units(tone.width_hz, "Hz", 2)) if tone.width_hz else ""
        ),
        TableColumn("Harmonic"): lambda tone: tone.harmonic or "",
    }
    columns = {column: list(map(cell, result.tones)) for column, cell in cells.items()}
    filled = {column: own for column, own in columns.items() if any(one != "" for one in own)}
    return Table.of_columns(filled, "Measured tones")


def _in_percent(share: float | None, least: float) -> Value | Cell:
    return "" if share is None or share < least else Cell(100 * share, percent(share))


def faint_rows(count: int) -> str:
    """Return the name of the rows that are folded away."""
    return f"{count} faint {'rows' if count > 1 else 'row'}"


def noise_lines(result: Measurement, source: Source) -> list[str]:
    """Return sentences on the power and the noise, and on the distortion if a tone dominates."""
    lines, shares = [], result.shares or {}
    if held := [
        f"{percent(shares[key])} % {name}" for key, name in _PARTS.items() if shares.get(key)
    ]:
        lines.append(f"The power is {in_a_row(held)}.")
    if (density_db := result.noise_density_db) is not None:
        unit = "full scale" if source.full_scale else f"1 {source.unit}".strip()
        lines.append(f"The median noise density is {density_db:.1f} dB re {unit} per √Hz.")
    if figures := result.distortion:
        named = {
            "SINAD": figures.sinad_db,
            "SNR": figures.snr_db,
            "THD": figures.thd_db,
            "SFDR": figures.sfdr_db,
        }
        parts = [f"{name} {value:.1f} dB" for name, value in named.items() if value is not None]
        parts += [] if figures.enob is None else [f"ENOB {figures.enob:.2f} bits"]
        lines.append(f"One tone dominates: {', '.join(parts)}.")
    return lines
