"""Spectrograms and spectral slices, with Praat's Gaussian window."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from synthcore.model.sound import Samples, Sound
from synthcore.model.track import Floats

WIDE_BAND = 0.005
NARROW_BAND = 0.03
"""Window lengths in seconds, as Praat counts them: the Gaussian is twice as long in all."""

DIFFERENCE_DB = 24.0
"""The level difference at either end of the scale of `difference_spectrogram`."""

_DIFFERENCE_AVERAGING = 0.025
"""`difference_spectrogram` averages each sound's power over this many seconds."""
_FLOOR_DB = -120.0
_QUIETEST_TOP_DB = -70.0
"""Automatic scaling stops here, or it would blow rounding errors up into a picture."""
_BLOCK_SIZE = 2**17
"""This many numbers are transformed at once, so that they stay in the cache."""


@dataclass(frozen=True)
class SpectrogramSettings:
    """How a spectrogram is computed and scaled. `window` is in seconds, as Praat counts it."""

    window: float = WIDE_BAND
    ceiling_hz: float = 5000.0
    dynamic_range_db: float = 50.0
    top_db: float | None = None
    """The level at the top of the dynamic range. None takes the strongest in view."""
    is_rough: bool = False
    """Whether to halve the frames, bins and rows, which is about 1 dB off and takes half the time."""


class Picture(NamedTuple):
    """A spectrogram's pixels, shaped (rows, columns), and the level at the top of its dynamic range."""

    pixels: NDArray[np.uint8]
    top_db: float


def spectrogram(
    sound: Sound, start: float, end: float, size: tuple[int, int], settings: SpectrogramSettings
) -> NDArray[np.uint8]:
    """Return the grey levels of the stretch from `start` to `end` seconds, shaped (rows, columns).

    `size` is (columns, rows). Row 0 is the lowest frequency, and 255 is the strongest level in view. The
    picture is computed for just this stretch and size, and so is sharp at every zoom. Like Praat's, it is
    tilted by +6 dB an octave.
    """
    return scaled_spectrogram(sound, start, end, size, settings).pixels


def scaled_spectrogram(
    sound: Sound, start: float, end: float, size: tuple[int, int], settings: SpectrogramSettings
) -> Picture:
    """Return `spectrogram` with its scale, in which a part of it can be made again."""
    power, step_hz = _tilted_power(sound, start, end, size[0], settings)
    level = _power_to_db(power)
    top_db = _top_db(settings, level)
    level -= top_db - settings.dynamic_range_db
    level *= 255 / settings.dynamic_range_db
    return Picture(_to_pixels(level, step_hz, size, settings, sound.rate, blank=0), top_db)


def _top_db(settings: SpectrogramSettings, *levels: Samples) -> float:
    if settings.top_db is not None:
        return settings.top_db
    return max(*(float(level.max()) for level in levels), _QUIETEST_TOP_DB)


def difference_spectrogram(
    one: Sound, other: Sound, start: float, end: float, size: tuple[int, int], settings: SpectrogramSettings
) -> Picture:
    """Return a picture like `spectrogram`'s of the level difference between two sounds.

    It has 128 where they agree, and 255 where `one` is `DIFFERENCE_DB` stronger. Single pulses would swamp
    the picture, so each sound is first averaged over a few pitch periods.
    """
    hz, levels = np.linspace(0, settings.ceiling_hz, 200), []
    for sound in (one, other):
        power, step_hz = _tilted_power(sound, start, end, size[0], settings)
        half_width = min(len(power), int(_DIFFERENCE_AVERAGING / 2 * len(power) / (end - start)))
        sums = np.pad(power, ((half_width + 1, half_width), (0, 0)), mode="edge").cumsum(
            axis=0, dtype=np.float64
        )
        mean = np.maximum(sums[2 * half_width + 1 :] - sums[: len(power)], 0) / (2 * half_width + 1)
        levels.append(
            _interpolate_rows(np.ascontiguousarray(_power_to_db(mean.astype(np.float32)).T), hz / step_hz).T
        )
    top_db = _top_db(settings, *levels)
    floor = top_db - settings.dynamic_range_db
    excess = np.maximum(levels[0], floor) - np.maximum(levels[1], floor)
    rate = min(one.rate, other.rate)
    shades = 128.5 + excess * (127 / DIFFERENCE_DB)
    return Picture(_to_pixels(shades, hz[1], size, settings, rate, blank=128), top_db)


def _tilted_power(
    sound: Sound, start: float, end: float, columns: int, settings: SpectrogramSettings
) -> tuple[Samples, float]:
    """Return the power with +6 dB an octave, shaped (frames, bins), and the spacing of the bins in Hz."""
    # Closer frames than a twelfth of the window add nothing. Frames far apart would beat with the pitch.
    frames = max(2, min(columns, math.ceil((end - start) / (settings.window / 12) / (1 + settings.is_rough))))
    per_frame = min(4, math.ceil((end - start) / frames / (0.7 * settings.window)))
    centres = start + (np.arange(frames * per_frame) + 0.5) * (end - start) / (frames * per_frame)
    power, step_hz = _power_spectra(
        sound, centres, settings.window, settings.ceiling_hz, 1 if per_frame > 1 or settings.is_rough else 2
    )
    power = power.reshape(frames, per_frame, -1).mean(axis=1) if per_frame > 1 else power
    power *= ((np.maximum(np.arange(power.shape[1]), 0.5) * step_hz / 1000) ** 2).astype(np.float32)
    return power, step_hz


def _to_pixels(
    values: Samples,
    step_hz: float,
    size: tuple[int, int],
    settings: SpectrogramSettings,
    rate: int,
    *,
    blank: int,
) -> NDArray[np.uint8]:
    """Turn values shaped (frames, bins) into pixels shaped (rows, columns), blank above half the rate."""
    columns, rows = size
    if len(values) < columns:
        values = _interpolate_rows(values, (np.arange(columns) + 0.5) * len(values) / columns - 0.5)
    height = 1 + settings.is_rough
    hz = (np.arange(0, rows, height) + height / 2) * settings.ceiling_hz / rows
    values, picture = np.ascontiguousarray(values.T), np.full((len(hz), columns), blank, dtype=np.uint8)
    audible, count = int(hz.searchsorted(rate / 2)), max(1, _BLOCK_SIZE // 4 // columns)
    for first in range(0, audible, count):
        strip = slice(first, min(first + count, audible))
        shades = _interpolate_rows(values, hz[strip] / step_hz)
        picture[strip] = shades.clip(0, 255, out=shades)
    return picture.repeat(height, axis=0)[:rows] if settings.is_rough else picture


def spectral_slice(sound: Sound, time: float, window: float, ceiling_hz: float) -> tuple[Floats, Floats]:
    """Return frequencies in Hz and their levels in dB, where a full-scale sine has 0. They are not tilted."""
    power, step_hz = _power_spectra(sound, np.array([time]), window, ceiling_hz, 8)
    return np.arange(power.shape[1], dtype=np.float64) * step_hz, _power_to_db(power[0]).astype(np.float64)


def _power_spectra(
    sound: Sound, centres: Floats, window: float, ceiling_hz: float, padding: int
) -> tuple[Samples, float]:
    """Return the power up to the ceiling, shaped (centres, bins), and the spacing of the bins in Hz."""
    taper = _gaussian_window(2 * round(window * sound.rate) + 1)
    length = padding * 2 ** math.ceil(math.log2(len(taper)))
    bins = min(length // 2, math.ceil(ceiling_hz * length / sound.rate)) + 1
    firsts = np.rint(centres * sound.rate).astype(np.intp) - len(taper) // 2
    power = np.empty((len(centres), bins), dtype=np.float32)
    count = max(1, min(len(centres), _BLOCK_SIZE // length))
    padded = np.zeros((count, length), dtype=np.float32)
    for at in range(0, len(centres), count):
        frames = _frames(sound.samples, firsts[at : at + count], len(taper))
        np.multiply(frames, taper, out=padded[: len(frames), : len(taper)])
        # With a norm, numpy keeps to single precision, which is three times as fast.
        spectrum = np.fft.rfft(padded[: len(frames)], norm="forward")[:, :bins]
        power[at : at + count] = spectrum.real**2 + spectrum.imag**2
    power *= length**2
    return power, sound.rate / length


def _frames(samples: Samples, firsts: NDArray[np.intp], length: int) -> Samples:
    """Return a row of `length` samples from each of `firsts`, with silence beyond the sound's ends."""
    whole = (firsts >= 0) & (firsts + length <= len(samples))
    if whole.all():
        return sliding_window_view(samples, length)[firsts]
    frames = np.zeros((len(firsts), length), dtype=np.float32)
    if whole.any():
        frames[whole] = sliding_window_view(samples, length)[firsts[whole]]
    for row in np.flatnonzero(~whole):
        part = samples[max(0, firsts[row]) : max(0, firsts[row] + length)]
        frames[row, max(0, -firsts[row]) :][: len(part)] = part
    return frames


@lru_cache(maxsize=8)
def _gaussian_window(length: int) -> Samples:
    """Return Praat's window, scaled so that a sine's bin has the sine's amplitude."""
    taper = np.exp(-12 * np.linspace(-1, 1, length) ** 2) - math.exp(-12)
    scaled: Samples = (2 * taper / taper.sum()).astype(np.float32)
    return scaled


def _power_to_db(power: Samples) -> Samples:
    level: Samples = 10 * np.log10(power + np.float32(10 ** (_FLOOR_DB / 10)))
    return level


def _interpolate_rows(table: Samples, positions: Floats) -> Samples:
    """Return the table's rows at rising fractional positions, by linear interpolation."""
    positions = positions.clip(0, len(table) - 1)
    below = np.minimum(positions.astype(np.intp), len(table) - 2)
    first, stop = below[0], below[-1] + 1
    result: Samples = (table[first + 1 : stop + 1] - table[first:stop]).take(below - first, axis=0)
    result *= (positions - below).astype(np.float32)[:, None]
    result += table.take(below, axis=0)
    return result
