import copy
import pickle

import numpy as np
import pytest

from synthcore import Sketch, SynthError, Track
from synthcore.model.parameters import distortion_for_width, noise_width_hz
from tests.support.sketches import HEADER, ka, steady


def test_a_track_is_linear_holds_its_ends_and_steps():
    track = Track([0.1, 0.2, 0.2, 0.3], [10, 20, 50, 70])
    assert track.at([0, 0.15, 0.2, 0.25, 9]) == pytest.approx([10, 15, 50, 60, 70])
    assert (track.before(0.2), track.before(0.3), track.before(9)) == (20, 70, 70)


def test_nothing_can_be_changed_in_place():
    values = np.array([1.0, 2.0])
    track = Track([0, 1], values)
    values[0] = 5
    assert track.at(0) == 1
    with pytest.raises(ValueError, match="read-only"):
        track.values[0] = 5
    with pytest.raises(TypeError):
        ka().tracks["F2"] = track


def test_a_sketch_can_go_to_another_process():
    assert pickle.loads(pickle.dumps(ka())) == copy.deepcopy(ka()) == ka()
    assert len({ka(), ka()}) == 1


def test_the_tracks_are_the_columns_of_the_table():
    assert list(Sketch(1).tracks) == HEADER.split()[1:]


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Track([], []), "at least one point"),
        (lambda: Track([0, 1], [1]), "as many times as values"),
        (lambda: Track([0], ["a"]), "lists of numbers"),
        (lambda: Track([0], [np.nan]), "finite"),
        (lambda: Track([1, 1, 1], [1, 2, 3]), "three points"),
        (lambda: Sketch(601), "10 minutes"),
        (lambda: Sketch(1, rate=200000), "8000 to 192000"),
        (lambda: Sketch(1, {"F2": 1500}), "must be a Track"),
        (lambda: steady(F2=(np.linspace(0, 0.5, 10**6), np.ones(10**6))), "limit of 1,000,000"),
        (lambda: steady(Vr=([0, 0.2, 0.5], [0, 0.9, 0])), "at 200 ms, Vr \\+ Vs is 1.1"),
        (lambda: steady(rate=8000), "F5 sounds at 4500 Hz"),
        (lambda: steady(F5=([0, 0.5], [30000, 4000]), aF5=([0, 0.5], [0, 0.1])), "F5 sounds at 30000 Hz"),
    ],
)
def test_what_cannot_be_is_refused(make, message):
    with pytest.raises(SynthError, match=message):
        make()


@pytest.mark.parametrize(("pn", "rate", "hz"), [(0.05, 22050, 116), (0.1, 44100, 936), (0.15, 44100, 2143)])
def test_noise_widths(pn, rate, hz):
    assert noise_width_hz(pn, rate) == pytest.approx(hz, abs=1)
    assert distortion_for_width(noise_width_hz(pn, rate), rate) == pytest.approx(pn)
