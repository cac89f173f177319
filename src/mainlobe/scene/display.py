"""How a scene is shown: the link keys that change the page but no result."""

from dataclasses import dataclass

from mainlobe.scene.keys import DISPLAY_KEYS, KEYS, PIN_KEYS, Pairs, PinSettings
from mainlobe.scene.parts import CONTROLS, MENUS, PLOTS, TOPICS, WHOLE_VIEWS, Topic, topics_of
from mainlobe.scene.readers import Band
from mainlobe.scene.sliders import SWEPT


@dataclass(frozen=True)
class Display:
    """The display settings. Links omit values that equal these defaults, so never change them."""

    view: str = "two-tones"
    topic: str = "all"
    scale: str = "db"
    axis: str = "auto"  # the unit of frequency axes; "auto" leaves each plot its own
    band: Band = "tones"  # "tones", "full", or two frequencies in Hz
    peak: int = 1  # the tone whose peak the close-up shows
    overlay: tuple[int, ...] = ()  # more pins, each of a length alone
    pins: tuple[PinSettings, ...] = ()  # other analyses of the same tones; an empty one is a gap
    panels: bool = False  # whether each has a small plot of its own
    play: str | None = None  # the slider that moves by itself
    sweep: str | None = None  # the slider against which the bias is plotted, if not that one
    compare: tuple[str, ...] = ("rectangular", "hann", "hamming", "blackman")
    planner_rate: float | None = None  # in place of the scene's sample rate
    separation: float = 200.0  # the planner's smallest separation in Hz
    harmonic: bool = False  # whether that separation is the fundamental of a harmonic sound
    max_bias: float = 1.0  # the largest bias in Hz that the planner may allow
    level_difference: float = 0.0  # in dB, between the planner's two tones
    step: str = "frequency"  # of the least-squares walk-through
    probe: float | None = None  # a trial frequency in Hz; None lets the plot choose one
    three_samples: tuple[float, ...] = (-12.0, -3.0, -6.0)  # in dB, under the parabola
    estimators: tuple[str, ...] = ("qifft", "least-squares")  # in the Monte Carlo
    trials: int = 200  # at each SNR
    counted: str = "file"  # or "scene": what Counting shows while a file is open
    channel: int = 0  # of a recording; 0 is the mean of all
    iq: bool = False  # whether that channel and the next are read as I and Q
    full_scale: float | None = None  # the amplitude that reads 0 dBFS, if the user gives one
    start: float | None = None  # of the recording's frame in seconds; None is just after the onset
    frame_length: int = 0  # of the recording's frame; 0 picks one that suits the sample rate
    count: int = 12  # peaks to list
    follow: bool = False  # whether the strongest peak is plotted in place of the spectrogram
    model: bool = True  # whether the sinusoidal model is computed
    gains: tuple[float, ...] = ()  # in dB, for the model's groups
    solo: int = 0  # the one group to keep, if any
    note: tuple[float, float] | None = None  # or the note to keep, at these seconds and Hz
    lesson: str = ""  # a lesson's id, or "menu"
    student: str = ""  # decides the values that a lesson draws
    problem: int = 0  # decides them in its place, if there is no student
    plots: tuple[str, ...] = ()  # empty for all
    controls: tuple[str, ...] = ()  # empty for all
    drag: bool = True  # whether the tones may be changed
    verdict: bool = True  # whether the verdict, the statuses and the remedies are shown
    theme: str = "system"
    compact: bool = False  # without the header
    present: bool = False  # for a projector: few plots and controls, in large type

    @property
    def open_topic(self) -> Topic | None:
        """The open topic, or None for "all", another view's topic, or a choice made by `plots`."""
        topic = TOPICS.get(self.topic)
        is_chosen = any(name in self.plots for name in PLOTS[self.view])
        return topic if topic and topic.view == self.view and not is_chosen else None

    @property
    def topic_name(self) -> str:
        """The name of the open topic, or "all" if none is open."""
        return self.topic if self.open_topic else "all"

    @property
    def asked_topic(self) -> str:
        """The topic that the verdict is about, or "all".

        If `plots` selects some plots, this is a topic that contains one of them.
        """
        chosen = {name for name in PLOTS[self.view] if name in self.plots}
        # Two tones and Recording have verdicts of their own, which suit their usual plots.
        has_own = self.view == "recording" or chosen & {*WHOLE_VIEWS["two-tones"], "phase"}
        others = [] if has_own else topics_of(self.view)
        own = [self.topic] if self.topic in topics_of(self.view) else []
        holding = (name for name in (*own, *others) if chosen & {*TOPICS[name].plots})
        return next(holding, self.topic_name)

    @property
    def has_pins(self) -> bool:
        """Whether the tones are analysed in more than one way. See scene/pins.py."""
        return bool(self.pins or self.overlay)

    @property
    def can_pin(self) -> bool:
        """Whether the user may change the analysis, without which a new pin would be of no use."""
        return any(map(self.shows_control, (*PIN_KEYS, "overlay")))

    @property
    def is_measuring(self) -> bool:
        """Whether the plots of Measure are chosen, whose frame may be a whole recording."""
        return bool({*self.shown_plots} & {"fitted-tones", "tone-table"})

    @property
    def is_live(self) -> bool:
        """Whether the microphone's spectrum is shown in place of a recording."""
        return self.shown_plots == ("live-spectrum",)

    @property
    def swept(self) -> str | None:
        """The slider against which the bias is plotted. Some, such as the probe, change none."""
        names = filter(None, (self.sweep, self.play))
        return next((name for name in names if name in SWEPT or name.startswith("tone-")), None)

    def shows_control(self, name: str) -> bool:
        """Tell whether the control of this key is among those that the link asks for."""
        return bool({MENUS.get(name, name), KEYS[name].group} & {*self.shown_controls})

    @property
    def shown_plots(self) -> tuple[str, ...]:
        """The plots to show. `plots` is ignored if it names none of this view's plots."""
        chosen = tuple(name for name in PLOTS[self.view] if name in self.plots)
        shown = self.open_topic.plots if self.open_topic else chosen or WHOLE_VIEWS[self.view]
        # Playing adds the sweep only to a page that is about the bias.
        if (
            self.swept
            and self.view == "two-tones"
            and not chosen
            and (self.sweep or "table" in shown)
        ):
            rest = [name for name in shown if name != "close-up" or not self.open_topic]
            after = rest.index("spectrum") + 1 if "spectrum" in rest else len(rest)
            shown = (*rest[:after], "sweep", *rest[after:])
        return tuple("strongest" if self.follow and one == "spectrogram" else one for one in shown)

    @property
    def shown_controls(self) -> tuple[str, ...]:
        """The groups of controls, and the single controls, to show.

        If the tones are locked, their controls are shown only if the link asks for them.
        """
        usual = self.open_topic.controls if self.open_topic else CONTROLS
        return self.controls or tuple(name for name in usual if self.drag or name != "tones")

    def pairs(self) -> Pairs:
        """Return link pairs for the view, and for every other key that is not at its default."""
        return [
            pair
            for name, key in DISPLAY_KEYS.items()
            if name == "view" or getattr(self, key.field) != getattr(Display, key.field)
            for pair in key.pairs(getattr(self, key.field))
        ]
