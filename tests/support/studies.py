"""How the examples of published stimuli are made. `python -m tests.support.studies` writes them anew.

docs/published-stimuli.md says which values are the authors' and which are ours.
"""

from synthcore import Audio, Design, Morph, PointValue, Sketch, Track
from synthcore.formats.shipped_files import example_path
from synthcore.stimuli.design_file import save_design

RA_LA_F3_ONSETS = (1609, 1756, 1885, 2013, 2150, 2292, 2428, 2557, 2688, 2827)
FRICATIVES = (
    {
        "F1": 2900,
        "F2": 5900,
        "F3": 9000,
        "aF1": 0.4,
        "aF2": 0.4,
        "aF3": 0.2,
        "Bn1": 400,
        "Bn2": 600,
        "Bn3": 800,
        "Skirt": 48,
    },
    {"F1": 6100, "F2": 8100, "F3": 10800, "aF1": 0.1, "aF2": 0.4, "aF3": 0.4},
)
"""All values of /ʃ/, and those in which /s/ differs."""


def as_tracks(values):
    return {
        name: value if isinstance(value, Track) else Track([0], [value]) for name, value in values.items()
    }


def klatt_sketch(duration, rise, fall, **values):
    tracks = as_tracks(values)
    tracks["Av"] = Track([0, rise, duration - fall, duration], [0, 16_000, 16_000, 0])
    return Sketch(duration, tracks, voice="klatt", noise="klatt")


def liberman():
    voicing = Track([0, 0.002, 0.28, 0.3], [0, 16_000, 16_000, 0])
    formants = {"F1": Track([0, 0.05], [180, 360]), "F2": Track([0, 0.05], [1320, 2160])}
    tracks = as_tracks({"Av": voicing, "F0": 120, **formants, **{f"aF{n}": 0 for n in (0, 3, 4, 5)}})
    syllable = Sketch(0.3, tracks, skirts="narrow")
    steps = PointValue(14, 1320, 2880, "F2", (0,))
    return Design(syllable, (steps,), name="liberman", labels=("be", "de", "ge"), audio=Audio(ramp=0))


def ra_la():
    def syllable(start):
        return klatt_sketch(
            0.35,
            0.02,
            0.04,
            F0=Track([0, 0.35], [125, 135]),
            F1=Track([0, start, 0.18], [350, 350, 790]),
            F2=1190,
            F3=Track([0, 0.11, 0.18], [1609, 1609, 2640]),
            **{"B2": 105, "B5": 1000, "Open": 80, "Tilt": 8},
        )

    steps = (
        Morph(10, syllable(0.155), ("F1",)),
        PointValue(10, 1609, 2827, "F3", (0, 1), values=RA_LA_F3_ONSETS, covaries=True),
    )
    return Design(syllable(0.11), steps, name="ra-la", labels=("ra", "la"), audio=Audio(ramp=0))


def fricatives():
    level = Track([0, 0.1, 0.14, 0.18], [0, 8000, 8000, 0])
    tracks = as_tracks({"Av": 0, "An": level, "aF4": 0, "aF5": 0, **FRICATIVES[0]})
    first = Sketch(0.18, tracks, noise="klatt")
    last = first.with_tracks(**as_tracks(FRICATIVES[1]))
    steps = Morph(7, last, tuple(FRICATIVES[1]), "log", level_scale="db")
    return Design(first, (steps,), name="sh-s", labels=("ʃ", "s"))


def bidelman():
    vowel = klatt_sketch(0.1, 0.01, 0.01, F0=100, F1=430, F2=1090, F3=2350)
    steps = PointValue(5, 430, 730, "F1", (0,))
    return Design(vowel, (steps,), name="bidelman", labels=("u", "a"), audio=Audio(ramp=0))


def tomaru_arai():
    def syllable(onset_hz, transition):
        return klatt_sketch(
            0.25,
            0.005,
            0.04,
            F0=Track([0, 0.25], [125, 135]),
            F1=Track([0, 0.03], [385, 790]),
            F2=Track([0, transition], [onset_hz, 1190]),
            F3=2640,
            **dict(zip(("B1", "B2", "B3", "B4", "B5"), (60, 105, 150, 200, 1000), strict=True)),
            Open=80,
            Tilt=8,
        )

    steps = Morph(9, syllable(1690, 0.038))
    return Design(
        syllable(885, 0.022), (steps,), name="tomaru-arai", labels=("ba", "da"), audio=Audio(ramp=0)
    )


def hawkins_stevens():
    def vowel(pole_hz, zero_hz):
        return klatt_sketch(
            0.325,
            0.02,
            0.04,
            F0=Track([0, 0.325], [120, 100]),
            F1=400,
            F2=2050,
            F3=2650,
            FNP=Track([0.04, 0.08], [400, pole_hz]),
            FNZ=Track([0.04, 0.08], [400, zero_hz]),
            BNP=100,
            BNZ=100,
        )

    steps = Morph(9, vowel(750, 525))
    return Design(
        vowel(400, 400), (steps,), name="hawkins-stevens", labels=("oral", "nasal"), audio=Audio(ramp=0)
    )


def klatt_klatt(name, track, steps, first, last):
    f0 = Track([0, 0.3], [200, 180])
    formants = {"F1": 850, "F2": 1300, "F3": 2800, "F4": 4000, "F5": 5000, "B1": 100, "B2": 120, "B3": 200}
    vowel = klatt_sketch(0.3, 0.02, 0.04, F0=f0, Open=60, **formants, **{track: first})
    audio = Audio(ramp=0.02, level="intensity", level_db=70)
    dimension = PointValue(steps, first, last, track, (0,))
    return Design(vowel, (dimension,), name=f"klatt-{name}", labels=("modal", "breathy"), audio=audio)


STUDIES = {
    "study-liberman.fsdesign": liberman,
    "study-ra-la.fsdesign": ra_la,
    "study-sh-s.fsdesign": fricatives,
    "study-bidelman.fsdesign": bidelman,
    "study-tomaru-arai.fsdesign": tomaru_arai,
    "study-hawkins-stevens.fsdesign": hawkins_stevens,
    "study-klatt-h1.fsdesign": lambda: klatt_klatt("h1", "H1", 6, 0, 10),
    "study-klatt-tilt.fsdesign": lambda: klatt_klatt("tilt", "Tilt", 6, 0, 25),
    "study-klatt-aspiration.fsdesign": lambda: klatt_klatt("aspiration", "Asp", 4, 42, 60),
}

if __name__ == "__main__":
    for file_name, recipe in STUDIES.items():
        save_design(recipe(), example_path(file_name))
