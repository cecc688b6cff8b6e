"""The short cuts in writing a table and a WAV file give what the long ways give."""

import io

import numpy as np
import pytest
import soundfile

from synthcore import Track
from synthcore.formats.audio_writer import encode
from synthcore.formats.table.breakpoint_rows import breakpoint_mask
from synthcore.formats.table.track_columns import cell_text, column_of
from synthcore.model.track_rows import row_times


def test_a_column_shows_its_points_just_when_the_reader_finds_them():
    random, verdicts = np.random.default_rng(0), []
    for _ in range(500):
        own = np.sort([0, 1, *random.uniform(0, 1, 3)])
        track = Track(own, 1000 + 500 * own + random.standard_normal(5) * 10 ** random.uniform(-5, -1))
        times = row_times(track, Track(np.sort(random.uniform(0, 1, 4)).repeat(2), range(8)))
        column = column_of(track, times)
        found = np.flatnonzero(breakpoint_mask(times, np.array(column.cells, dtype=float)))
        assert column.shows_points == (tuple(found) == column.point_rows)
        verdicts.append(column.shows_points)
    assert 100 < sum(verdicts) < 400


@pytest.mark.parametrize(
    ("value", "text"),
    [(0.0, "0"), (1 / 3, "0.33333333"), (1e-5 / 3, "3.3333333e-06"), (1e8 + 1, "100000000")],
)
def test_a_value_between_points_has_eight_digits(value, text):
    assert cell_text(value, exact=False) == text


@pytest.mark.parametrize("channels", [1, 2, 3])
def test_a_16_bit_wav_has_libsndfiles_bytes(channels):
    frames = np.random.default_rng(0).uniform(-1, 0.999, (101, channels)).astype(np.float32)
    steps, theirs = np.rint(frames.astype(float) * 32768).astype(np.int16), io.BytesIO()
    soundfile.write(theirs, steps, 22050, "PCM_16", format="WAV")
    data, written = encode(np.asfortranarray(frames), 22050, "wav16")
    assert data == theirs.getvalue()
    assert np.array_equal(written, steps / 32768)
