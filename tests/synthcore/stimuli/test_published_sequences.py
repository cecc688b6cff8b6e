"""Sequences of published studies, measured in the exported audio."""

import csv
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
import soundfile

from synthcore import Audio, export
from synthcore.stimuli.cautions import review
from synthcore.stimuli.sequences.writing import write_sequence
from tests.support.sequence_studies import brainstem_da, find_copies, find_pulses, vihla


def listed_events(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def test_brainstem_da_comes_at_its_rate_in_alternating_polarity_without_drift(tmp_path):
    export(brainstem_da(436), tmp_path)
    long, rate = soundfile.read(tmp_path / "da_sequence.wav")
    da, _ = soundfile.read(tmp_path / "da_1.wav")
    assert (rate, len(da), len(long)) == (20_000, 800, 40 * 20_000)
    starts, signs = find_copies(long[:, 0], da)
    assert np.abs(starts - np.arange(436) * 20_000 / 10.9).max() <= 0.5
    assert signs.tolist() == [1, -1] * 218
    epochs = long[starts[:, None] + np.arange(1834), 0]
    assert not epochs.sum(axis=0).any()
    assert not epochs[:, 800:].any()
    assert not len(find_copies(long[:, 0], da[::-1])[0])
    pulses, lengths = find_pulses(long[:, 1])
    assert (pulses.tolist(), lengths.tolist()) == (starts.tolist(), [100, 200] * 218)
    assert long[:, 1].min() == 0
    rows = listed_events(tmp_path / "da_sequence-events.csv")
    assert [(int(row["sample"]), int(row["polarity"])) for row in rows] == list(
        zip(starts, signs, strict=True)
    )
    assert [float(row["time_s"]) for row in rows] == pytest.approx(starts / rate, abs=1e-7)
    report = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "a train of 436 presentations of the sound" in report
    assert "91.7431 ms (10.9 a second)" in report


def test_the_default_ramp_on_the_burst_gets_a_caution_whose_remedy_removes_it():
    ramped = replace(brainstem_da(), audio=Audio())
    (caution,) = (each for each in review(ramped) if "weakens the burst at the start" in each.text)
    cured, _ = caution.remedies[0].apply(ramped)
    assert (cured.audio.ramp, cured.sequence) == (0, ramped.sequence)
    assert not any("weakens the burst" in each.text for each in (*review(cured), *review(vihla())))


def test_vihlas_oddball_has_a_fifth_of_deviants_that_keep_their_distance(tmp_path):
    export(replace(vihla(150), report=False), tmp_path)
    long, _ = soundfile.read(tmp_path / "vihla_sequence.wav")
    standards, deviants = (
        find_copies(long[:, 0], soundfile.read(tmp_path / f"vihla_{step}.wav")[0])[0] for step in (1, 2)
    )
    assert (len(standards), len(deviants)) == (120, 30)
    assert sorted([*standards, *deviants]) == list(range(0, 150 * 8000, 8000))
    assert deviants[0] >= 10 * 8000
    assert np.diff(deviants).min() == 3 * 8000
    assert len(set(np.diff(deviants))) > 3
    pulses, lengths = find_pulses(long[:, 1])
    assert (pulses[lengths == 80].tolist(), pulses[lengths == 160].tolist()) == ([*standards], [*deviants])
    rows = listed_events(tmp_path / "vihla_sequence-events.csv")
    assert [int(row["sample"]) for row in rows if row["kind"] == "deviant"] == deviants.tolist()
    assert {(row["kind"], row["file"], row["label"], row["trigger_code"]) for row in rows} == {
        ("standard", "vihla_1.wav", "e", "1"),
        ("deviant", "vihla_2.wav", "ø", "2"),
    }


@pytest.mark.parametrize("encoding", ["wav16", "wav32f"])
def test_memory_does_not_grow_with_the_sequence(tmp_path, encoding):
    peaks = []
    for events in (2, 150, 750):  # The first one also pays for imports.
        design = replace(brainstem_da(events), report=False, audio=Audio(encoding=encoding))
        export(replace(design, sequence=None), folder := tmp_path / str(len(peaks)))
        tracemalloc.start()
        for _ in write_sequence(design, folder):
            pass
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert (folder / "da_sequence.wav").stat().st_size > 5e6
    assert peaks[2] < min(peaks[1] + 30e3, 1.5e6)
