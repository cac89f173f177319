"""Choose the model of one peak: how many tones it has, and whether each decays or glides."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from mainlobe.dsp.arrays import Floats
from mainlobe.dsp.fit.changing_tones import (
    DECAY,
    FREQUENCY,
    GLIDE,
    TERMS,
    WANDER,
    half_widths,
    steady_shapes,
)
from mainlobe.dsp.fit.stacked import EDGE_BINS
from mainlobe.dsp.measurement.band import TERM_NATS, Band, Fit, Model
from mainlobe.dsp.measurement.parameters import (
    APART_ERRORS,
    CROWD_APART_ERRORS,
    EQUAL_NATS,
    HUMP_NATS,
    LOWEST_BINS,
    MOST_DRIFT_DEGREE,
    MOST_MISFIT,
    OWN_BINS,
    tone_nats,
)
from mainlobe.dsp.units import energy, wrap
from mainlobe.steps import PAUSE, Steps

_NARROW_BINS = 1.5  # a peak that is wider to either side may be a fast decay or a long glide
_LOBE_BINS = 2.0
_MOST_WORK = 150_000  # of `Band.work`, after which no more tones are added to a peak
_CANCELLED = 10.0  # tones with this many times the power of their band are not really in it
_QUICK_BINS = 8  # a quick search fits no tone to a peak that is wider to either side
_FAINT_NEPERS = 0.1  # a tone whose level has a larger standard error may be a spare one
_HUMP_WIDTHS = 2.0 ** np.arange(-2, 3)  # relative to the peak's half width
_HUMP_HEIGHTS = 4.0 ** np.arange(1, 22, 1.5)


class Span(NamedTuple):
    """A range of frequencies, in bins."""

    low: float
    high: float

    @property
    def middle(self) -> float:
        return (self.low + self.high) / 2

    @property
    def half_width(self) -> float:
        return (self.high - self.low) / 2

    def widened(self, bins: float) -> "Span":
        return Span(self.low - bins, self.high + bins)

    def joined(self, other: "Span") -> "Span":
        return Span(min(self.low, other.low), max(self.high, other.high))


@dataclass(frozen=True, eq=False)
class Choice:
    """The outcome for one peak."""

    closest: Fit  # the best of all fits, to subtract even if its tones mean nothing
    best: Fit  # the best of those whose tones do
    is_irregular: bool = False  # whether more than noise is left
    rival: Fit | None = None  # one with another number of tones that fits about as well
    is_near: bool = False  # whether `best` is nearly right all the same

    @property
    def misfit(self) -> float:
        """The share of the peak's power that `best` leaves, beyond the noise."""
        return self.best.unexplained if self.is_near else 0.0

    @property
    def errors(self) -> Floats:
        """The standard errors of `best`, widened for any misfit."""
        return self.best.wide_errors if self.is_near else self.best.errors


def steady_model(*bins: float) -> Model:
    """Return the model of steady tones that start at these frequencies."""
    return Model(steady_shapes(*bins), steady_shapes(*[1] * len(bins)) > 0)


def choose_model(band: Band, peak: Span, allowed: Span, most_tones: int) -> Steps[Choice]:
    """Fit more and more tones to a peak while that helps, and return the best model.

    Tones must lie within `allowed`.
    """
    tried = [(yield from _tuned(band, steady_model(), allowed, WANDER))]
    starts = _first_starts(tried[0], peak, allowed)
    while fits := (yield from _fits_within(band, starts, allowed)):
        tried += fits
        latest, count = _lowest(fits), len(starts[0].shapes)
        is_best = latest is _lowest(tried)
        if count == most_tones or count > len(_lowest(tried).model.shapes) + 1:
            break
        if band.work > _MOST_WORK:
            break
        yield PAUSE
        starts = _next_starts(latest, allowed, is_best=is_best)
    closest = _lowest(tried)
    has_faint_tone = closest.errors[:, 0].max(initial=0) > _FAINT_NEPERS
    if len(closest.model.shapes) > 1 and (has_faint_tone or not _is_meaningful(closest)):
        tried += yield from _fits_within(band, _with_one_fewer(closest), allowed)
    singles = [fit for fit in tried if len(fit.model.shapes) == 1]
    if singles and _variations(single := _lowest(singles), TERMS):
        tried += yield from _fits_within(band, [single.model], allowed, TERMS)
    choice = _judged(tried, peak)
    near = yield from _nearly_right(tried, allowed)
    if near and (choice.is_irregular or _has_invented_tones(choice.best, near, peak)):
        return Choice(choice.closest, near, is_irregular=True, is_near=True)
    is_single = near and len(near.model.shapes) == len(choice.best.model.shapes) == 1
    if near and is_single and hump_gain(near, peak) > EQUAL_NATS:  # a faint sign of a misfit
        return replace(choice, best=near, is_near=True)
    return choice


def quick_model(band: Band, peak: Span, allowed: Span) -> Steps[Choice]:
    """Fit one steady or decaying tone to a peak, and search no further."""
    band.is_hurried = True
    tried = [(yield from band.fit(steady_model()))]
    top, _ = _likeliest_tone(tried[0], steady_shapes(peak.middle)[0], allowed)
    if peak.half_width < _QUICK_BINS:
        tried += yield from _fits_within(band, [steady_model(top)], allowed, GLIDE)
    choice = _judged(tried, peak)
    if choice.is_irregular and (near := (yield from _nearly_right(tried, allowed))):
        return Choice(near, near, is_irregular=True, is_near=True)
    return choice


def _nearly_right(tried: list[Fit], allowed: Span) -> Steps[Fit | None]:
    """Return one tone that explains nearly all of the peak, if there is one.

    It keeps only the changes that exceed their widened errors. Steady tones take its place if they
    in turn explain nearly all that it leaves.
    """
    plain = [fit for fit in tried if not fit.model.free[:, WANDER:].any() and _is_meaningful(fit)]
    singles = [fit for fit in plain if len(fit.model.shapes) == 1]
    if not singles or (fit := _lowest(singles)).unexplained > MOST_MISFIT:
        return None
    steady = [one for one in plain if len(one.model.shapes) > 1 and _is_steady(one)]
    if steady and (several := _lowest(steady)).score < fit.score:
        apart_bins = np.diff(np.sort(several.model.shapes[:, FREQUENCY])).min()
        if several.excess < MOST_MISFIT * fit.excess and apart_bins > _LOBE_BINS / 2:
            return several
    model = fit.model
    is_kept = np.abs(model.shapes) > APART_ERRORS * fit.wide_errors[:, 2:]
    is_kept[:, FREQUENCY] = True
    if (model.free & ~is_kept).any():
        shapes = np.where(is_kept, model.shapes, 0)
        simpler = yield from fit.band.fit(replace(model, shapes=shapes, free=model.free & is_kept))
        if simpler.unexplained <= MOST_MISFIT and lies_within(simpler, allowed):
            return simpler
    return fit


def _is_steady(fit: Fit) -> bool:
    return not fit.model.free[:, DECAY:].any()


def _has_invented_tones(best: Fit, near: Fit, peak: Span) -> bool:
    """Tell whether a model's further tones may only imitate the misfit of a nearly right one."""
    count = len(best.model.shapes)
    if count <= len(near.model.shapes):
        return False
    is_crowd = count > 2 and not _is_steady(best)  # which can imitate almost anything
    return is_crowd or near.score - hump_gain(near, peak) + EQUAL_NATS < best.score


def _fits_within(
    band: Band, starts: list[Model], allowed: Span, terms: int = WANDER
) -> Steps[list[Fit]]:
    """Return the tuned fit from each start, if its tones stay where they are allowed."""
    fits = []
    for start in starts:
        fit = yield from _tuned(band, start, allowed, terms)
        if lies_within(fit, allowed):
            fits.append(fit)
    return fits


def _with_one_fewer(fit: Fit) -> list[Model]:
    """Return the model without its weakest tone, and without one of its two closest."""
    model, order = fit.model, np.argsort(fit.model.shapes[:, FREQUENCY])
    spares = {fit.tones.powers.argmin(), order[np.diff(model.shapes[order, FREQUENCY]).argmin()]}
    kept = (order[order != spare] for spare in spares)
    return [replace(model, shapes=model.shapes[own], free=model.free[own]) for own in kept]


def _lowest(fits: list[Fit]) -> Fit:
    return min(fits, key=lambda fit: fit.score)


def _first_starts(empty: Fit, peak: Span, allowed: Span) -> list[Model]:
    """Return a steady tone and, for a wide peak, a decaying one and a gliding one.

    A start is left out if there is too little for it to gain.
    """
    band, worth = empty.band, tone_nats(empty.band.length) / 3
    top, gain = _likeliest_tone(empty, steady_shapes(peak.middle)[0], allowed)
    starts = [replace(steady_model(top), degree=empty.model.degree)] if gain > worth else []
    if empty.model.degree > 2:  # such a drift may have taken the place of a slow tone
        starts.append(steady_model(peak.middle + 0.1))
    if peak.half_width > _NARROW_BINS and hump_gain(empty, peak) > 2 * worth:
        for term, (middle, size) in {
            DECAY: (top, peak.half_width / 3),
            GLIDE: _sweep(band, peak.widened(peak.half_width / 2)),
        }.items():
            starts.append(start := steady_model(middle))
            start.shapes[0, term], start.free[0, term] = size, True
    return starts


def _sweep(band: Band, span: Span) -> tuple[float, float]:
    """Return the frequency and the glide of the parabola that best fits the signal's phase."""
    away = band.bins - round(span.middle)
    is_kept = np.abs(away) <= span.half_width
    padded = np.zeros(4 * math.ceil(span.half_width + 1), complex)
    padded[away[is_kept]] = band.values[is_kept]
    signal, times = np.fft.ifft(padded), np.arange(len(padded)) / len(padded) - 0.5
    weights = np.abs(signal) * np.cos(np.pi * times)  # the cut-off bins spoil the ends
    rows = np.vander(times, 3) * weights[:, None]
    curve, slope, _ = np.linalg.lstsq(rows, np.unwrap(np.angle(signal)) * weights)[0]
    return round(span.middle) + slope / (2 * np.pi), curve / np.pi


def _next_starts(fit: Fit, allowed: Span, *, is_best: bool) -> list[Model]:
    """Return the models with one more tone that are worth fitting."""
    model = fit.model
    strongest = int(fit.tones.powers.argmax())
    shapes, free = model.shapes.copy(), model.free.copy()
    bins, gain = _likeliest_tone(fit, shapes[strongest], allowed)
    # One changing tone can imitate two steady ones, and then leaves little in the residual.
    may_be_pair = is_best and len(shapes) == 1 and model.free[0, DECAY:].any()
    starts = []
    if may_be_pair or gain > tone_nats(fit.band.length) / (3 if is_best else 1):
        shapes = np.vstack([shapes, shapes[strongest]])
        free = np.vstack([free, free[strongest]])
        shapes[-1, FREQUENCY], free[-1, FREQUENCY] = bins, True
        if free[:, GLIDE].any():
            starts.append(replace(model, shapes=shapes.copy(), free=free.copy()))
        shapes[:, GLIDE], free[:, GLIDE] = 0, False
        starts.append(replace(model, shapes=shapes, free=free))
    if starts and len(model.shapes) == 1 and half_widths(model.shapes)[0] < _LOBE_BINS:
        middle = model.shapes[0, FREQUENCY]
        starts.append(replace(steady_model(middle - 0.3, middle + 0.3), colour=model.colour))
    return starts


def _likeliest_tone(fit: Fit, like: Floats, allowed: Span) -> tuple[float, float]:
    """Return where one more tone would explain most of the residual, and the nats it would gain."""
    band = fit.band
    is_allowed = np.abs(band.bins - allowed.middle) <= allowed.half_width
    top = band.bins[(fit.powers * is_allowed).argmax()]
    step = max(0.5, abs(like[DECAY]) / 2)
    around = like[FREQUENCY] + step * np.arange(-7.5, 8)
    bins = np.clip(np.append(around, top + np.array([-0.4, 0.1, 0.4])), *allowed)
    if not band.is_complex:  # at Nyquist the cost has no slope, so start further in
        bins = np.minimum(bins, band.length / 2 - EDGE_BINS)
    shapes = steady_shapes(*bins)
    shapes[:, DECAY] = like[DECAY]
    own, image = (rows[:, 0] for rows in band.tone_rows(shapes))
    explained = _explained(fit, fit.columns(np.concatenate([own + image, 1j * (own - image)])))
    gains = fit.gains(explained.reshape(2, -1).sum(axis=0))
    return float(bins[gains.argmax()]), float(gains.max())


def _explained(fit: Fit, columns: Floats) -> Floats:
    """Return how much of the cost each column would remove, were the tones refitted with it."""
    new = columns - fit.tangent @ (fit.tangent.T @ columns)
    sizes = np.sum(new**2, axis=0) + 1e-14 * np.sum(columns**2, axis=0) + 1e-300
    return np.asarray((fit.residual @ new) ** 2 / sizes)


def _tuned(band: Band, start: Model, allowed: Span, terms: int) -> Steps[Fit]:
    """Fit these tones, then add or remove one of the first `terms` while the score improves."""
    fit = yield from band.fit(start)
    while fit.band.work < 2 * _MOST_WORK:
        for model in _variations(fit, terms):
            other = yield from band.fit(model)
            if other.score < fit.score - 0.1 and lies_within(other, allowed):
                fit = other
                break
        else:
            break
    return fit


def _variations(fit: Fit, terms: int) -> list[Model]:
    """Return the models that differ by one term and may score better, the likeliest first."""
    model, band, models = fit.model, fit.band, []
    if len(model.shapes):
        added = fit.gains(_explained(fit, fit.slopes)).reshape(-1, TERMS + 2)[:, 2:]
        target = np.zeros_like(model.shapes)
        target[:, FREQUENCY] = band.length / 2  # where a real tone is its own mirror image
        away = model.shapes - target
        in_errors = np.minimum(np.abs(away) / np.maximum(fit.errors[:, 2:], 1e-150), 1e100)
        lost = -fit.gains(-(in_errors**2) * fit.cost / max(fit.spare_values, 1))
        promise = np.where(model.free, TERM_NATS - lost, added - TERM_NATS)
        may_pin = (np.abs(away[:, FREQUENCY]) < EDGE_BINS) & (not band.is_complex)
        promise[:, FREQUENCY] = np.where(may_pin & model.free[:, FREQUENCY], 1, -np.inf)
        promise[:, terms:] = -np.inf
        if len(model.shapes) > 2:
            promise[~model.free[:, GLIDE], GLIDE] = -np.inf
        for at in np.argsort(-promise.ravel())[:2]:
            if promise.flat[at] > -1:
                shapes, free = model.shapes.copy(), model.free.copy()
                shapes.flat[at], free.flat[at] = target.flat[at], not free.flat[at]
                models.append(replace(model, shapes=shapes, free=free))
    if band.reaches_dc:  # two degrees up too, since a drift may be even or odd
        degrees = model.degree + np.array([1, 2, -1])
        models += [
            replace(model, degree=int(one)) for one in degrees if 0 < one <= MOST_DRIFT_DEGREE
        ]
    return models


def lies_within(fit: Fit, allowed: Span) -> bool:
    """Tell whether the tones belong to this peak, and are neither drift nor mirror images."""
    band, shapes = fit.band, fit.model.shapes
    bins = shapes[:, FREQUENCY]
    is_inside = np.abs(bins - allowed.middle) <= allowed.half_width + 0.5
    is_inside &= np.abs(wrap(bins, band.length)) > np.maximum(LOWEST_BINS, np.abs(shapes[:, DECAY]))
    if band.reaches_dc and len(shapes):  # a drift of high degree can cancel a slow tone of any size
        own = fit.tones.dft(band.bins, band.length, is_complex=band.is_complex)
        is_inside &= energy(own) < _CANCELLED * energy(band.values)
        if shapes[:, DECAY].min() < -1:  # or one that sounds only at the frame's end
            is_inside &= energy(band.values - own) < energy(band.values) - energy(own) / 2
    return bool(is_inside.all() and half_widths(shapes).max(initial=0) < len(band.bins) / 2)


def _is_meaningful(fit: Fit) -> bool:
    """Tell whether each tone is distinct and well determined.

    Any wandering tone can be imitated by several in one lobe that grow and glide, so such a group
    does not count.
    """
    shapes, errors = fit.model.shapes, np.hypot(*fit.errors[:, 2:][:, [FREQUENCY, DECAY]].T)
    places = shapes[:, FREQUENCY] + 1j * shapes[:, DECAY]
    is_other = ~np.eye(len(shapes), dtype=bool)
    apart_errors = CROWD_APART_ERRORS if len(shapes) > 2 else APART_ERRORS
    least = apart_errors * np.hypot(errors, errors[:, None])
    is_unclear = np.abs(places - places[:, None]) < least
    reach = _LOBE_BINS + np.abs(shapes[:, GLIDE])[:, None] / 2
    is_odd = (shapes[:, DECAY] < 0) | fit.model.free[:, GLIDE]
    is_unclear |= is_odd[:, None] & (np.abs(places.real - places.real[:, None]) < reach)
    to_image = np.inf if fit.band.is_complex else np.abs(fit.band.length / 2 - places.real)
    return not (
        (is_unclear & is_other).any()
        or (to_image < APART_ERRORS * fit.errors[:, 2 + FREQUENCY]).any()
        or (errors > 1 + half_widths(shapes)).any()
    )


def _judged(tried: list[Fit], peak: Span) -> Choice:
    meaningful = [tried[0], *filter(_is_meaningful, tried[1:])]
    best, penalty = _lowest(meaningful), tone_nats(tried[0].band.length)
    count = len(best.model.shapes)
    # Irregular if a hump is left in the residual, or if it can take the place of some tones.
    is_irregular = bool(best.model.free[:, WANDER:].any()) or any(
        fit.score - hump_gain(fit, peak) + (HUMP_NATS if fit is best and count else penalty)
        < best.score
        for fit in meaningful
        if fit is best or len(fit.model.shapes) < count
    )

    def is_rival(fit: Fit) -> bool:
        if len(fit.model.shapes) in (0, count) or fit.model.free[:, WANDER:].any():
            return False
        has_fewer_changes = fit.model.free[:, DECAY:].sum() < best.model.free[:, DECAY:].sum()
        fits_as_well = has_fewer_changes and fit.misfit < best.misfit + EQUAL_NATS
        return bool(fits_as_well or fit.score < best.score + EQUAL_NATS)

    rivals = list(filter(is_rival, tried)) if count and not is_irregular else []
    return Choice(_lowest(tried), best, is_irregular, _lowest(rivals) if rivals else None)


def hump_gain(fit: Fit, peak: Span) -> float:
    """Return the nats gained if the noise may have a hump at this peak. This tests the residual."""
    band, tones = fit.band, fit.tones
    middle = tones.shapes[tones.powers.argmax(), FREQUENCY] if len(tones.shapes) else peak.middle
    widths = _HUMP_WIDTHS * max(peak.half_width, OWN_BINS / 2)
    bell = 1 / (1 + ((band.bins - middle) / widths[:, None]) ** 2)
    bells = np.concatenate([bell, np.exp(1 - 1 / bell**2)])  # with long tails, and with none
    humps = 1 + (_HUMP_HEIGHTS[:, None, None] * bells).reshape(-1, len(band.bins))
    # A bin that the tones have fitted closely tells little about the noise.
    fitted = np.sum(np.hstack([fit.background, fit.tangent]) ** 2, axis=1)
    shares = 1 - fitted.reshape(2, -1).mean(axis=0)
    colours = band.colours[[fit.best_colour, 0]]
    plain = shares.sum() * np.log(np.sum(fit.powers / colours, axis=1)) + np.log(colours) @ shares
    humped = shares.sum() * np.log((1 / humps) @ (fit.powers / colours).T)
    humped += (np.log(humps) @ shares)[:, None] + np.log(colours) @ shares
    return float(plain.min() - humped.min())
