"""Published sequences, and a way to find their events that knows nothing of how they were written.

docs/sequences.md says which values are the authors' and which are ours.
"""

import numpy as np
from scipy.signal import find_peaks, oaconvolve

from synthcore import Audio, Design, Marker, PointValue, Sketch, Track
from synthcore.stimuli.sequences.sequence_settings import SoundSequence
from tests.support.studies import klatt_sketch


def brainstem_da(events=2000):
    """A 40 ms /da/ at 20 kHz, in alternating polarity, 10.9 times a second."""
    tracks = {
        "An": Track([0, 0.01], [3000, 0]),
        "Av": Track([0.005, 0.01, 0.037, 0.04], [0, 9000, 9000, 0]),
        "F0": Track([0, 0.04], [103, 125]),
        "F1": Track([0, 0.04], [220, 720]),
        "F2": Track([0, 0.04], [1700, 1240]),
        "F3": Track([0, 0.04], [2580, 2500]),
    }
    da = Sketch(0.04, tracks, rate=20_000, markers=(Marker(0, "burst"),))
    train = SoundSequence(events=events, per_second=10.9, alternating=True, triggers=True)
    return Design(da, name="da", audio=Audio(ramp=0), sequence=train)


def vihla(events=500):
    """An oddball of 80% standards and 20% deviants."""
    vowel = klatt_sketch(0.1, 0.01, 0.01, F0=110, F1=450, F2=1900, F3=2600)
    oddball = SoundSequence(
        events=events, interval=0.5, deviant_share=0.2, leading=10, distance=2, triggers=True
    )
    steps = PointValue(2, 1900, 1500, "F2", (0,), labels=("e", "ø"))
    return Design(vowel, (steps,), name="vihla", audio=Audio(rate=16_000), sequence=oddball)


def find_copies(long, sound):
    """Return where a sound starts in a long one, and its sign each time, by cross-correlation."""
    products = oaconvolve(long, sound[::-1], "valid")
    energies = np.cumsum(np.append(0, long**2))
    distances = energies[len(sound) :] - energies[: -len(sound)] - 2 * np.abs(products) + sound @ sound
    likeness = np.pad(1 - distances / (sound @ sound), 1)
    starts = find_peaks(likeness, height=0.999, distance=len(sound) // 2)[0] - 1
    return starts, np.sign(products[starts]).astype(int)


def find_pulses(channel):
    """Return the first sample and the length of each pulse, as a threshold would find them."""
    edges = np.flatnonzero(np.diff(np.pad(channel > 0.45, 1)))
    return edges[0::2], edges[1::2] - edges[0::2]
