"""Files as users have stored them, each with its sound. They must open and sound the same for ever."""

from pathlib import Path

import numpy as np
import pytest
from scipy.io import wavfile

from synthcore import export, load, render

HERE = Path(__file__).parent


@pytest.mark.parametrize("name", ["bare.txt", "settings.csv", "version-1.fsketch"])
def test_it_sounds_the_same_to_one_16_bit_step(name):
    sound = render(load(HERE / name))
    rate, stored = wavfile.read((HERE / name).with_suffix(".wav"))
    assert sound.rate == rate
    assert np.abs(sound.samples * 32768.0 - stored).max() <= 1


@pytest.mark.parametrize("name", ["version-1", "transitions"])
def test_a_design_makes_the_same_sounds(tmp_path, name):
    export(HERE / f"{name}.fsdesign", tmp_path)
    made = np.concatenate([wavfile.read(path)[1] for path in sorted(tmp_path.glob("*.wav"))])
    assert np.abs(made.astype(int) - wavfile.read(HERE / f"{name}-design.wav")[1]).max() <= 1
