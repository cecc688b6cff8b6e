"""A stored design with a sequence. Its order, its jitter and its triggers must stay."""

import numpy as np
from scipy.io import wavfile

from synthcore import export
from tests.stored.test_stored_files import HERE


def test_a_design_makes_the_same_sequence(tmp_path):
    export(HERE / "sequence.fsdesign", tmp_path)
    made, stored = (
        wavfile.read(path)[1] for path in (tmp_path / "s_sequence.wav", HERE / "sequence-design.wav")
    )
    assert np.abs(made.astype(int) - stored).max() <= 1
