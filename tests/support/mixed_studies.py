"""How the published stimuli that hold more than one sound are made. docs/other-sounds.md has the steps."""

from synthcore import Audio, Design, Morph, PointValue, Sketch, Track, render, save_sound, say
from synthcore.stimuli.dimensions.mixing import SoundChoice, SoundOffset, SoundRatio
from synthcore.stimuli.mixing.other_sound import OtherSound
from synthcore.stimuli.mixing.source_reading import load_source
from synthcore.stimuli.mixing.sources import SoundSource

_BANDWIDTHS = 90, 110, 170, 250, 300


def steady_vowel(duration, f0, formants, bandwidths=_BANDWIDTHS):
    values = {"F0": f0, "Av": 6000}
    values |= {f"F{number}": hz for number, hz in enumerate(formants, 1)}
    values |= {f"B{number}": hz for number, hz in enumerate(bandwidths, 1)}
    tracks = {name: Track([0], [value]) for name, value in values.items()}
    return Sketch(duration, tracks, voice="klatt", noise="klatt")


def de_cheveigne():
    """A narrow /o/ at 124 Hz with a wide /a/ at 132 Hz. The formants of /a/ and the ramps are ours."""
    target = steady_vowel(0.27, 124, (468, 781, 2656, 3281, 4200), [hz / 2 for hz in _BANDWIDTHS])
    rival = steady_vowel(0.27, 132, (750, 1050, 2950, 3350, 4200), [hz * 2 for hz in _BANDWIDTHS])
    second = OtherSound("a", SoundSource("sketch", sketch=rival), level="ratio", fixed="sum")
    audio = Audio(ramp=0.02, level="intensity", level_db=70)
    return Design(target, (SoundRatio(3, 5, 25, sound="a"),), name="double", audio=audio, others=(second,))


def vowels_in_noise():
    """The noise's 200 ms before and after the vowels are ours."""
    again = OtherSound("repeat", SoundSource("stimulus"), place="after", gap=0.25)
    noise = OtherSound(
        "noise", SoundSource("white"), place="throughout", lead=0.2, tail=0.2, level="ratio", fixed="sound"
    )
    vowel = steady_vowel(0.25, 200, (460, 1105, 2857, 4205, 4900))
    return Design(vowel, (SoundRatio(4, -20, 10, sound="noise"),), name="u", others=(again, noise))


def write_precursors(folder):
    """Write /al/ and /ar/ as Say speaks them, to stand in for recordings, and return their paths."""
    for name, phones in (("al", "ɑl"), ("ar", "ɑɹ")):
        save_sound(render(say(phones)), folder / f"{name}.wav")
    return folder / "al.wav", folder / "ar.wav"


def stop_syllable(f3_onset):
    glides = {"F1": (310, 730), "F2": (1600, 1150), "F3": (f3_onset, 2440)}
    vowel = steady_vowel(0.25, 110, (730, 1150, 2440, 3400, 4200))
    return vowel.with_tracks(**{name: Track([0, 0.08], ends) for name, ends in glides.items()})


def mann(folder):
    """Seven steps from /da/ to /ga/. The formants and the gap of 50 ms are ours."""
    al, ar = map(load_source, write_precursors(folder))
    dimensions = (
        Morph(7, stop_syllable(2100), labels=("da", "ga")),
        SoundChoice(2, ("al", "ar"), (ar,), sound="precursor"),
    )
    precursor = OtherSound("precursor", al, place="before", gap=0.05)
    return Design(stop_syllable(2700), dimensions, name="mann", others=(precursor,))


def duplex_parts():
    """Return the F3 transition alone, and the rest of the syllable. The formants are ours."""
    steady = {"Av": 6000, "F0": 100, "aF0": 0, "aF4": 0, "aF5": 0}
    tracks = {name: Track([0], [value]) for name, value in steady.items()}
    tracks |= {"F1": Track([0, 0.05], [280, 765]), "F2": Track([0, 0.05], [1650, 1230])}
    levels = {"aF1": Track([0], [0]), "aF2": Track([0], [0]), "aF3": Track([0], [0.25])}
    chirp = Sketch(0.05, tracks | levels | {"F3": Track([0, 0.05], [3200, 2525])})
    levels = {"aF1": Track([0], [1]), "aF2": Track([0], [0.5]), "aF3": Track([0.05, 0.05], [0, 0.25])}
    return chirp, Sketch(0.25, tracks | levels | {"F3": Track([0], [2525])})


def duplex():
    chirp, base = duplex_parts()
    dimensions = PointValue(3, 3200, 1850, "F3", (0,)), SoundOffset(5, -0.05, 0.05, sound="base")
    other = OtherSound("base", SoundSource("sketch", sketch=base), ear="opposite")
    audio = Audio(channels="left", level="intensity", level_db=70)
    return Design(chirp, dimensions, name="duplex", audio=audio, others=(other,))
