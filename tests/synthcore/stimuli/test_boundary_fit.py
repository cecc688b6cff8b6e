import csv
from dataclasses import replace
from itertools import islice
from random import Random

import numpy as np
import pytest
from scipy import optimize, special, stats

import synthcore
from synthcore import Audio, Design, Experiment, Morph, OnsetPitch, VoiceOnsetTime
from synthcore.formats.shipped_files import example_path
from synthcore.stimuli.design_file import load_design
from synthcore.stimuli.experiments.trials import Task
from synthcore.stimuli.mixing.other_sound import OtherSound
from synthcore.stimuli.mixing.sources import SoundSource
from synthcore.stimuli.pilot import tables, wording
from synthcore.stimuli.pilot.analysis import analyse, splits
from synthcore.stimuli.pilot.curves import fit_labelling
from synthcore.stimuli.pilot.fits import Tally
from synthcore.stimuli.pilot.responses import Response
from synthcore.stimuli.pilot.same_sounds import have_same_sounds
from synthcore.stimuli.pilot.step_axis import StepAxis
from synthcore.stimuli.pilot.tallies import is_correct
from synthcore.stimuli.pilot.trial_order import first_task, shuffled
from synthcore.stimuli.results.result_files import read_results
from tests.benchmarks.boundaries import CASES, measure
from tests.support.simulated_listeners import Listener, responses_of

BA = synthcore.load(example_path("ba.fsketch"))
VOT = VoiceOnsetTime(7, 0, 0.06, labels=("ba", "pa"))
DESIGN = Design(BA, (VOT,), report=False)
LABELLING = Task(DESIGN, "identification")


@pytest.fixture
def random():
    return np.random.default_rng(3)


def counted(*hits, trials=5):
    """Return the analysis of that many answers "pa" at each step."""
    responses = [
        Response("a", "identification", ((step,),), "pa" if n < count else "ba")
        for step, count in enumerate(hits)
        for n in range(trials)
    ]
    return analyse(LABELLING, responses)


def said(analysis):
    boundary = analysis.boundaries[0]
    return f"{wording.headline(analysis.axis, boundary.fit)}. {wording.explanation(analysis, boundary)}"


@pytest.mark.parametrize("trials", [20, 2000])
def test_the_fit_is_the_maximum_that_an_optimiser_finds(trials, random):
    values = np.array([0, 15, 25, 30, 35, 40, 50, 80.0])

    def shares(boundary, slope, lapse):
        return lapse + (1 - 2 * lapse) * special.expit(slope * (values - boundary))

    hits = random.binomial(trials, shares(33, -0.2, 0.04)).astype(float)
    best = optimize.minimize(
        lambda guess: -stats.binom.logpmf(hits, trials, shares(*guess)).sum(),
        (33, -0.2, 0.04),
        method="Nelder-Mead",
        bounds=((0, 80), (-2, 2), (0, 0.1)),
    ).x
    fit = fit_labelling(Tally(values, hits, np.full(8, trials, float), 0 * values))
    assert fit.boundary == pytest.approx(best[0], abs=0.05)
    assert (fit.slope, fit.lapse_rate) == pytest.approx(best[1:], abs=0.005)


@pytest.mark.parametrize("case", ["typical, 7 steps", "reversed", "lapsing", "uneven steps"])
def test_the_interval_covers_simulated_boundaries(case):
    figures = measure(CASES[case][0], 50)
    assert figures["with_boundary_pct"] >= 96
    assert figures["covered_pct"] >= 88
    assert figures["median_error_ms"] < 4


def test_a_guessing_listener_seldom_gets_a_boundary():
    assert measure(CASES["guessing, 7 steps"][0], 100)["with_boundary_pct"] <= 5


def test_a_lapse_at_each_end_hardly_moves_the_boundary():
    clean, lapsing = counted(0, 1, 3, 5, 5, 5, 5), counted(0, 1, 3, 5, 5, 4, 4)
    assert lapsing.centre == pytest.approx(clean.centre, abs=1.5)
    low, high = clean.boundaries[0].fit.interval
    assert 5 < low < clean.centre < high < 30


@pytest.mark.parametrize(
    ("hits", "words", "centre"),
    [
        (
            (0, 0, 5, 5, 5, 5, 5),
            "A perfect step between steps 2 (10 ms) and 3 (20 ms). Such answers fix no",
            15,
        ),
        ((5, 5, 5, 5, 5, 0, 1), "A step between steps 5 (40 ms) and 6 (50 ms), with 1 stray answer", 45),
        ((0, 0, 0, 2, 5, 5, 5), "do not fix how steep", pytest.approx(30, abs=1)),
        ((2, 3, 2, 3, 2, 3, 3), "The answers are flat", None),
        ((5, 5, 5, 5, 5, 5, 5), "Every answer was “pa”", None),
        ((5, 4, 0, 0, 0, 4, 5), "The answers go up and down", None),
        ((0, 0, 5, 5, 5, 0, 0), "The answers go up and down", None),
        ((3,), "Too few answers", None),
    ],
)
def test_answers_that_fix_no_curve_are_said_to_be_so(hits, words, centre):
    analysis = counted(*hits)
    assert words in said(analysis)
    assert analysis.centre == centre


def test_a_crossing_outside_the_steps_names_the_side():
    assert "Extend the steps past 60 ms" in said(counted(0, 0, 0, 0, 1, 3, 7, trials=20))
    assert "Extend the steps past 0 ms" in said(counted(13, 17, 19, 20, 20, 20, 20, trials=20))


def test_each_condition_has_its_boundary_and_tokens_are_pooled(random):
    design = Design(BA, (OnsetPitch(2, 100, 140), VOT), tokens=2)
    task = Task(design, "identification")
    responses = responses_of(lambda steps: Listener(36 - 12 * steps[0], 7), task, 20, random)
    analysis = analyse(task, responses, next(iter(splits(design))))
    found = {each.condition: each.fit.boundary for each in analysis.boundaries}
    assert found == pytest.approx({"onset F0 100 Hz": 36, "onset F0 140 Hz": 24}, abs=2.5)
    assert analysis.series[0].tally.trials.tolist() == [40] * 7
    assert next(iter(splits(Design(BA, (VOT, OnsetPitch(12, 100, 140)))))) == ()


def test_three_answers_give_two_boundaries_in_the_order_of_the_steps(random):
    task = Task(replace(DESIGN, answers=("high", "other", "low", "mid")), "identification")
    responses = [
        Response("a", task.name, ((step,),), ("low", "mid", "high")[np.digitize(heard, (15, 42))])
        for step in range(7)
        for heard in random.normal(10 * step, 6, 40)
    ]
    analysis = analyse(task, [*responses, Response("a", task.name, ((2,),), "other")])
    found = {each.answers: each.fit.boundary for each in analysis.boundaries}
    assert found == pytest.approx({("low", "mid"): 15, ("mid", "high"): 42}, abs=2)
    curves = {each.answer: each.curve for each in analysis.series}
    assert curves["other"] is None
    assert curves["mid"](np.array([0, 28, 60.0])) == pytest.approx([0, 1, 0], abs=0.1)


def test_dichotic_answers_are_plotted_for_each_ear(random):
    task = Task(replace(DESIGN, audio=Audio(channels="dichotic")), "identification")
    left, right = analyse(task, responses_of(Listener(25, 7), task, 5, random)).boundaries
    assert (left.condition, left.fit.boundary) == ("left ear", pytest.approx(25, abs=3))
    assert right.fit.boundary is None


@pytest.mark.parametrize("name", ["ax", "abx"])
def test_discrimination_peaks_at_the_boundary(name, random):
    task = Task(Design(BA, (VoiceOnsetTime(9, 0, 0.08),)), name)
    for trial in task.trials():
        assert is_correct(task, Response("a", name, trial.sounds, trial.correct))
    analysis = analyse(task, responses_of(Listener(33, 6, acuity=0.2), task, 20, random))
    assert analysis.series[0].tally.values.tolist() == [10, 20, 30, 40, 50, 60, 70]
    assert analysis.series[0].tally.trials == pytest.approx([80] * 7, rel=0.12)
    assert analysis.centre == pytest.approx(33, abs=3)
    assert "There is no peak" in said(
        analyse(task, responses_of(Listener(500, 6, acuity=0.5), task, 5, random))
    )


def test_a_liking_for_one_answer_stays_at_chance_in_an_unfinished_ax_task():
    sounds = [((0,), (2,))] * 5 + [((0,), (0,))]
    analysis = analyse(Task(DESIGN, "ax"), [Response("a", "ax", each, "different") for each in sounds])
    assert analysis.series[0].tally.shares.tolist() == [0.5]


def test_a_group_s_interval_takes_listeners_as_the_unit(random):
    boundaries = [20, 25, 30, 35, 40]
    responses = [
        response
        for boundary in boundaries
        for response in responses_of(Listener(boundary, 7), LABELLING, 100, random, str(boundary))
    ]
    expected = stats.t.interval(0.95, 4, 30, stats.sem(boundaries))
    assert analyse(LABELLING, responses).boundaries[0].fit.interval == pytest.approx(expected, abs=1.5)
    as_one = analyse(LABELLING, [replace(each, listener="one") for each in responses])
    assert np.ptp(as_one.boundaries[0].fit.interval) < 3


def test_the_axis_is_in_the_dimension_s_unit():
    morph = StepAxis.of(Design(BA, (Morph(5, BA, beyond=1),), labels=("ba", "da")), 0)
    assert (morph.title, morph.text(morph.values[0]), morph.position_of(37.5)) == (
        "from ba to da (%)",
        "−25%",
        2.5,
    )
    falling = StepAxis(VoiceOnsetTime(4, 0.06, 0, values=(0.06, 0.03, 0.02, 0)))
    assert (falling.title, falling.position_of(25)) == ("VOT (ms)", 1.5)
    assert StepAxis(VoiceOnsetTime(3, 0, 0.02, values=(0, 0.05, 0.02))).position_of(10) is None


def test_each_repetition_has_every_trial_once_in_a_new_order():
    trials = list(LABELLING.trials())
    order = [trial.sounds[0][0] for trial in islice(shuffled(trials, Random(1)), 350)]
    blocks = np.reshape(order, (50, 7))
    assert (np.sort(blocks) == range(7)).all()
    assert len(np.unique(blocks, axis=0)) > 45
    assert np.diff(order).all()
    assert first_task(replace(DESIGN, experiment=Experiment(tasks=("abx",)))) == "abx"
    assert first_task(replace(DESIGN, experiment=Experiment(tasks=("abx",), distance=7))) == "identification"


def test_saved_answers_are_read_back_and_labels_stay_text(tmp_path, random):
    design = Design(BA, (replace(VOT, labels=("=ʃa", '-a, "b"')),))
    responses = [
        response
        for name in ("identification", "abx", "ax")
        for listener in ("+1", "b")
        for response in responses_of(Listener(25, 8), Task(design, name), 3, random, listener)
    ]
    tables.save_answers(design, responses, tmp_path / "answers.csv")
    read = read_results([tmp_path / "answers.csv"], design)
    assert sorted(map(str, read.responses)) == sorted(map(str, responses))
    tables.save_fits(analysis := analyse(Task(design, "identification"), responses), tmp_path / "fits.csv")
    rows = list(csv.DictReader((tmp_path / "fits.csv").read_text("utf-8-sig").splitlines()))
    assert [(row["participant"], row["trials"]) for row in rows] == [("", "42"), ("'+1", "21"), ("b", "21")]
    assert (rows[0]["from_answer"], rows[0]["dimension"]) == ("'=ʃa", "VOT (ms)")
    assert float(rows[0]["boundary"]) == pytest.approx(analysis.centre)


def test_a_set_has_the_sounds_of_its_export_until_it_is_changed(tmp_path):
    design = replace(load_design(example_path("ba-da.fsdesign")), report=False)
    synthcore.export(replace(design, name="other"), tmp_path / "set")
    exported = load_design(tmp_path / "set" / "design.fsdesign")
    assert have_same_sounds(design, exported)
    assert not have_same_sounds(replace(design, sketch=replace(design.sketch, seed=9)), exported)
    assert not have_same_sounds(replace(design, audio=replace(design.audio, ramp=0.02)), exported)
    white, pink = (
        replace(design, others=(OtherSound("noise", SoundSource(kind), level="ratio"),))
        for kind in ("white", "pink")
    )
    assert not have_same_sounds(white, pink)
