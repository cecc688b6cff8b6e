"""A dimension declares all that the rest of the program needs to know of it."""

import csv
from dataclasses import dataclass, replace

import pytest

from synthcore import (
    Design,
    Morph,
    OnsetPitch,
    Place,
    PointValue,
    Polarity,
    SegmentDuration,
    SoundChoice,
    SoundGap,
    SoundOffset,
    SoundRatio,
    SoundSource,
    Track,
    VoiceOnsetTime,
    export,
)
from synthcore.stimuli import design
from synthcore.stimuli.anchors import anchored_time
from synthcore.stimuli.cautions import find_cautions
from synthcore.stimuli.dimensions import DIMENSIONS, AspirationLevel, TrackStretch
from synthcore.stimuli.dimensions.dimension import RangeDimension
from synthcore.stimuli.dimensions.form_fields import Form
from tests.support.sketches import steady

EXAMPLES = {
    Morph: Morph(3, steady(), ("F2",), "bark", 1),
    PointValue: PointValue(3, 900, 1700, "F2", (0, 1), "mel"),
    Place: Place(3, 1, 9, burst=0.02, speaker="woman"),
    SegmentDuration: SegmentDuration(3, 0.05, 0.2, 0.1, 0.25, "log", formants_only=True),
    VoiceOnsetTime: VoiceOnsetTime(3, -0.02, 0.06, onset_pitch=(90, 130)),
    OnsetPitch: OnsetPitch(2, 100, 140),
    SoundChoice: SoundChoice(2, ("white", "pink"), (SoundSource("pink"),), sound="noise"),
    SoundRatio: SoundRatio(3, -5, 5, sound="noise"),
    SoundOffset: SoundOffset(3, -0.05, 0.05, sound="noise"),
    SoundGap: SoundGap(3, 0, 0.05, sound="noise"),
    Polarity: Polarity(),
    AspirationLevel: AspirationLevel(3, -6, 0),
    TrackStretch: TrackStretch(3, 0.5, 2, "F2", 0.1, 0.2, "factor", scale="log"),
}


@pytest.mark.parametrize("kind", DIMENSIONS)
def test_each_field_of_a_form_holds_the_attribute_that_it_names(kind):
    dimension = EXAMPLES[kind]
    fields = dimension.form.fields
    assert replace(dimension, **{field.name: field.value for field in fields}) == dimension
    assert all(field.value in field.choices for field in fields if field.kind == "choice")


@dataclass(frozen=True)
class F2Jump(RangeDimension):
    """F2 jumps from 1500 Hz to the step's value at a time of the base sketch."""

    kind = "f2_jump"
    column = "jump_hz"
    form = Form("F2 jump", ())
    time_fields = ("time",)
    time: float

    def apply(self, sketch, step, base):
        return sketch.with_tracks(F2=Track([anchored_time(sketch, self.time)] * 2, [1500, self.value(step)]))

    def describe(self, base):
        return "F2 jumped."

    def cautions(self, base, first_stimulus):
        yield "a jump may click"


@pytest.fixture
def _jump_listed(monkeypatch):
    monkeypatch.setattr(design, "DIMENSIONS", (*DIMENSIONS, F2Jump))


@pytest.mark.usefixtures("_jump_listed")
def test_a_new_dimensions_time_moves_with_an_earlier_stretch():
    crossed = Design(steady(0.3), [F2Jump(2, 1200, 1800, 0.2), SegmentDuration(2, 0.1, 0.15, 0, 0.1)])
    assert [crossed.stimulus(index).tracks["F2"].times[0] for index in (0, 1)] == pytest.approx([0.2, 0.25])


@pytest.mark.usefixtures("_jump_listed")
def test_a_new_dimension_gives_its_own_cautions_and_is_named_for_what_it_overwrites():
    points = PointValue(2, 1300, 1400, "F2", [0])
    overwritten, own = find_cautions(Design(steady(0.3), [F2Jump(2, 1200, 1800, 0.2), points]))
    assert "“F2 jump” overwrites F2" in overwritten
    assert own == "a jump may click"


@pytest.mark.usefixtures("_jump_listed")
def test_a_new_dimension_is_labelled_measured_and_described(tmp_path):
    export(Design(steady(0.3), [F2Jump(3, 1200, 1800, 0.1)]), tmp_path / "set")
    with (tmp_path / "set" / "manifest.csv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [row["label"] for row in rows] == ["A", "", "B"]
    assert [float(row["measured_F2_hz"]) for row in rows] == pytest.approx([1200, 1500, 1800], rel=0.05)
    page = (tmp_path / "set" / "report.html").read_text(encoding="utf-8")
    assert "F2 jumped." in page
    assert "A jump may click." in page
