"""Measurements of exported mixtures with numpy and Praat. None of them is told what it should find."""

import numpy as np
import parselmouth
import soundfile


def read_files(folder):
    """Return the frames of each WAV in the order of the names, and their rate."""
    sounds = [soundfile.read(path, always_2d=True) for path in sorted(folder.glob("*.wav"))]
    return [frames for frames, _ in sounds], sounds[0][1]


def level_db(samples):
    return 10 * np.log10(np.mean(np.square(samples)) / 4e-10)


def sounding(samples, rate, min_gap=0.02):
    """Return the start and end in ms of each stretch between runs of zeros."""
    at = np.flatnonzero(samples)
    breaks = np.flatnonzero(np.diff(at) > min_gap * rate)
    return 1000 / rate * np.column_stack([at[np.append(0, breaks + 1)], at[np.append(breaks, -1)] + 1])


def between(samples, rate, start_ms, end_ms):
    return samples[round(start_ms * rate / 1000) : round(end_ms * rate / 1000)]


def harmonic_levels(samples, rate, *pitches):
    """Return the level of each harmonic series, from one least-squares fit of all of them."""
    times = np.arange(len(samples))[:, None] / rate
    phases = [2 * np.pi * times * np.arange(f0, 4000, f0) for f0 in pitches]
    bases = [np.hstack([np.sin(each), np.cos(each)]) for each in phases]
    weights = np.linalg.lstsq(np.hstack(bases), samples, rcond=None)[0]
    parts = np.split(weights, np.cumsum([basis.shape[1] for basis in bases])[:-1])
    return [10 * np.log10(np.sum(part**2) / 2 / 4e-10) for part in parts]


def formant(samples, rate, number, ms):
    formants = parselmouth.Sound(samples, rate).to_formant_burg(time_step=0.002, maximum_formant=5000)
    return formants.get_value_at_time(number, ms / 1000)


def spectral_centre(samples, rate):
    power = np.abs(np.fft.rfft(samples * np.hanning(len(samples)), 8192)) ** 2
    return np.average(np.fft.rfftfreq(8192, 1 / rate), weights=power)
