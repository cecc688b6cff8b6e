"""The sentences of a methods section on a set's other sounds."""

from synthcore.model.errors import listed
from synthcore.model.reference import MIX_CHANNELS
from synthcore.stimuli.design import Design
from synthcore.stimuli.mixing.levels import MIN_SILENCE, SILENCE_DB
from synthcore.stimuli.mixing.mixture import channel_count
from synthcore.stimuli.mixing.noises import LOWEST_PINK_HZ
from synthcore.stimuli.mixing.other_sound import OtherSound, dimensions_of, sources_of
from synthcore.stimuli.mixing.sources import SoundSource

_SOURCES = {
    "stimulus": "the stimulus again",
    "white": "Gaussian white noise",
    "pink": f"Gaussian pink noise from {LOWEST_PINK_HZ} Hz up",
    "speech": "Gaussian noise with the long-term average spectrum of speech (Byrne et al., 1994)",
}
_SET_LEVELS = {
    "peak": "a peak of {:g} dB re full scale",
    "rms": "an RMS level of {:g} dB re full scale",
    "intensity": "an intensity of {:g} dB as Praat computes it",
}
_EARS = {
    "same": "in the same ear as the stimulus",
    "opposite": "in the ear opposite to the stimulus",
    "left": "in the left ear",
    "right": "in the right ear",
    "both": "the same in both ears",
    "stereo": "in stereo",
}


def mixing_sentences(design: Design) -> list[str]:
    sentences = []
    for number, other in enumerate(design.others):
        varied = {each.value_name for each in dimensions_of(design, other.name).values()}
        sources = list(sources_of(design, other))
        what = " or ".join(dict.fromkeys(_source(source, other) for source in sources))
        is_outer = any(each.place == other.place for each in design.others[:number])
        sentences += [
            f"Each file also held “{other.name}”, which was {what}.",
            f"It {listed([_place(other, varied, is_outer), *_further_facts(design, other, sources)])}.",
            _level(other, "ratio" in varied),
            _tokens(design) * any(source.is_noise for source in sources),
        ]
    return [*sentences, *_set_levels(design)]


def has_plain_level(design: Design) -> bool:
    """Return whether the set's level is set as if the stimulus were alone."""
    return not (any(other.sets_the_stimulus for other in design.others) or _levelled_along(design))


def _levelled_along(design: Design) -> list[str]:
    """Return the names of the sounds that equal levels measure together with the stimulus."""
    if not design.audio.equalises or any(other.sets_the_stimulus for other in design.others):
        return []
    return [other.name for other in design.others if other.level == "own" or other.is_in_the_sum]


def _source(source: SoundSource, other: OtherSound) -> str:
    if source.kind in _SOURCES:
        return _SOURCES[source.kind]
    is_recorded = not source.sketch or source.sketch.plays_recording
    text = "a recording" if is_recorded else "a sound synthesised from a sketch of its own"
    if source.channel_count > 1 and other.ear != "stereo":
        channel = (
            "the mean of the channels" if source.channel == MIX_CHANNELS else f"channel {source.channel}"
        )
        text = f"{channel} of {text}"
    if not source.file:
        return text
    part = ", {:g} to {:g} s".format(*(round(t, 3) for t in source.file.part)) if source.file.part else ""
    return f"{text} ({source.file.path.name}{part})"


def _place(other: OtherSound, varied: set[str], is_outer: bool) -> str:
    if other.place == "throughout":
        if not (other.lead or other.tail):
            return "ran for as long as the other sounds"
        return f"ran from {_ms(other.lead)} before the other sounds to {_ms(other.tail)} after them"
    if other.place == "with":
        if "offset" in varied:
            return "started later than the stimulus by the offset"
        when = f"{_ms(abs(other.offset))} {'after' if other.offset > 0 else 'before'}"
        return f"started {when if other.offset else 'with'} the stimulus"
    gap = f"{'a gap' if other.gap > 0 else 'an overlap'} of {_ms(abs(other.gap))}" if other.gap else "no gap"
    neighbour = "those sounds" if is_outer else "the stimulus"
    return f"came {other.place} {neighbour}" + f" with {gap}" * ("gap" not in varied)


def _further_facts(design: Design, other: OtherSound, sources: list[SoundSource]) -> list[str]:
    facts = []
    if other.duration and other.place != "throughout" and any(source.is_noise for source in sources):
        facts.append(f"lasted {_ms(other.duration)}")
    if other.ramp is not None and other.source.kind != "stimulus":
        facts.append(f"had raised-cosine ramps of {_ms(other.ramp)}" if other.ramp else "had no ramps")
    elif any(design.audio.ramps):
        facts.append("had the same ramps")
    if channel_count(design) > 1:
        is_diotic = design.audio.channels == "mono"
        facts.append(f"was {_EARS['both' if is_diotic and other.ear == 'same' else other.ear]}")
    return facts


def _level(other: OtherSound, has_varied_ratio: bool) -> str:
    if other.level == "own":
        gain = f"It was given a gain of {other.gain_db:g} dB, and then" if other.gain_db else "It got"
        return f"{gain} the same gain as the stimulus."
    if other.level == "level":
        return f"Its level was {other.level_db:g} dB as Praat computes it."
    ratio = "the ratio" if has_varied_ratio else f"a ratio of {other.ratio_db:g} dB (stimulus to sound)"
    return {
        "stimulus": f"It was scaled to give {ratio}, while the stimulus kept its level.",
        "sound": f"It stayed at {other.level_db:g} dB as Praat computes it, and the stimulus was scaled to "
        f"give {ratio}.",
        "sum": f"Both were scaled to give {ratio}, while their sum kept one level.",
    }[other.fixed]


def _tokens(design: Design) -> str:
    if design.tokens > 1:
        return f"Each token had another sample of this noise (seeds from {design.sketch.seed} on)."
    return f"All files had the same sample of this noise (seed {design.sketch.seed})."


def _set_levels(design: Design) -> list[str]:
    """Return what levels and ratios refer to, and how the set's own level was applied."""
    others, sentences = design.others, []
    if any(other.level != "own" for other in others):
        sentences.append(
            "Ratios and the levels of these sounds refer to the RMS of each sound over its own length, "
            f"without stretches of {_ms(MIN_SILENCE)} or more that stayed {SILENCE_DB} dB under its peak."
        )
    if together := [f"“{name}”" for name in _levelled_along(design)]:
        level = _SET_LEVELS[design.audio.level].format(design.audio.level_db)
        sentences.append(
            f"In each file, one gain brought {listed(['the stimulus', *together])} together to {level}"
            f"{', in the louder ear' * (channel_count(design) > 1)}, without any gaps between them."
        )
    if others and channel_count(design) > 1:
        sentences.append(f"The stimulus was {_EARS.get(design.audio.channels, _EARS['both'])}.")
    return sentences


def _ms(seconds: float) -> str:
    return f"{round(1000 * seconds, 2):g} ms"
