"""The edits of a design that concern its other sounds. Each names a sound, and returns a new design."""

from dataclasses import replace
from typing import Any

from synthcore.model.errors import SynthError
from synthcore.stimuli import endpoints
from synthcore.stimuli.design import Design
from synthcore.stimuli.dimensions import Dimension
from synthcore.stimuli.dimensions.mixing import SoundChoice, SoundGap, SoundOffset, SoundRatio
from synthcore.stimuli.mixing.other_sound import STIMULUS, OtherSound, dimensions_of
from synthcore.stimuli.mixing.sources import SoundSource

_NOISE_SETTINGS: dict[str, Any] = {"level": "ratio", "ratio_db": 10.0, "ramp": 0.02}
_FIRST_SETTINGS: dict[str, dict[str, Any]] = {
    "recording": {"place": "before"},
    "sketch": {"place": "with"},
    "stimulus": {"place": "after", "gap": 0.25},
}
_RUNNING_NOISE = {"place": "throughout", "lead": 0.2, "tail": 0.2, **_NOISE_SETTINGS}
_RATIO_STEP_DB, _OFFSET_STEP, _GAP_STEP = 5, 0.025, 0.05


def sound_named(design: Design, name: str) -> OtherSound:
    return next(other for other in design.others if other.name == name)


def added(design: Design, source: SoundSource) -> Design:
    """Return the design with a further sound, in the place and at the level most usual for its kind."""
    name = endpoints.unused_name(source.default_name, [STIMULUS, *(other.name for other in design.others)])
    other = OtherSound(name, source, **_FIRST_SETTINGS.get(source.kind, _RUNNING_NOISE))
    return replace(design, others=(*design.others, other))


def changed(design: Design, sound: str, **changes: Any) -> Design:
    """Change fields of a sound. Its dimensions follow a new name. For the other ear, mono goes left."""
    new, dimensions = replace(sound_named(design, sound), **changes), list(design.dimensions)
    for axis, dimension in dimensions_of(design, sound).items():
        dimensions[axis] = replace(dimension, sound=new.name)
    needs_an_ear = new.ear == "opposite" and design.audio.channels == "mono"
    return replace(
        design,
        dimensions=tuple(dimensions),
        others=tuple(new if other.name == sound else other for other in design.others),
        audio=replace(design.audio, channels="left") if needs_an_ear else design.audio,
    )


def removed(design: Design, sound: str) -> Design:
    """Return the design without a sound, and without the dimensions that vary it."""
    design = _without_axes(design, set(dimensions_of(design, sound)))
    return replace(design, others=tuple(other for other in design.others if other.name != sound))


def with_varied_ratio(design: Design, sound: str) -> Design:
    """Add five ratios around the present one. A sound that had no ratio gets one."""
    design = changed(design, sound, level="ratio")
    middle = sound_named(design, sound).ratio_db
    return _with_dimension(
        design, SoundRatio(5, middle - 2 * _RATIO_STEP_DB, middle + 2 * _RATIO_STEP_DB, sound=sound)
    )


def with_varied_time(design: Design, sound: str) -> Design:
    """Add five offsets around the present one, or five gaps from the present one up."""
    other = sound_named(design, sound)
    if other.place == "throughout":
        raise SynthError(f"“{sound}” runs through the whole file, so it has no offset to vary")
    if other.place == "with":
        ends = (round(other.offset + side * 2 * _OFFSET_STEP, 9) for side in (-1, 1))
        return _with_dimension(design, SoundOffset(5, next(ends), next(ends), sound=sound))
    return _with_dimension(design, SoundGap(5, other.gap, round(other.gap + 4 * _GAP_STEP, 9), sound=sound))


def choice_of(design: Design, sound: str) -> SoundChoice | None:
    return next(
        (each for each in dimensions_of(design, sound).values() if isinstance(each, SoundChoice)), None
    )


def with_alternative(design: Design, sound: str, source: SoundSource) -> Design:
    """Add a step to the choice between sounds, and with the first one the dimension itself.

    The sound's name then passes to its first step, and the sound gets one that suits all steps.
    """
    other, choice = sound_named(design, sound), choice_of(design, sound)
    if source.is_noise and other.level == "own":
        design = changed(design, sound, level="ratio")
    names = choice.names if choice else (sound,)
    names += (endpoints.unused_name(source.default_name, names),)
    if choice:
        return _with_choice(design, choice, names=names, alternatives=(*choice.alternatives, source))
    design = _with_dimension(design, SoundChoice(2, names, (source,), sound=sound))
    if sound != other.source.default_name:
        return design
    role = "noise" if other.source.is_noise else "precursor" if other.place == "before" else "other sound"
    return changed(design, sound, name=endpoints.unused_name(role, [each.name for each in design.others]))


def without_step(design: Design, sound: str, step: int) -> Design:
    """Take one sound out of a choice. If a single one is left, it replaces the dimension."""
    if not (choice := choice_of(design, sound)):
        return removed(design, sound)
    sources, names = [sound_named(design, sound).source, *choice.alternatives], list(choice.names)
    del sources[step], names[step]
    design = changed(design, sound, source=sources[0])
    if len(names) > 1:
        return _with_choice(design, choice, names=tuple(names), alternatives=tuple(sources[1:]))
    design = _without_axes(design, {design.dimensions.index(choice)})
    taken = [STIMULUS, *(other.name for other in design.others if other.name != sound)]
    return changed(design, sound, name=endpoints.unused_name(names[0], taken))


def with_step_name(design: Design, sound: str, step: int, name: str) -> Design:
    if not (choice := choice_of(design, sound)):
        return changed(design, sound, name=name.strip())
    return _with_choice(design, choice, names=(*choice.names[:step], name.strip(), *choice.names[step + 1 :]))


def with_source(design: Design, sound: str, step: int, source: SoundSource) -> Design:
    """Put another source in place of a sound's own, which is step 0, or of one of its alternatives."""
    if step and (choice := choice_of(design, sound)):
        sources = (source if n == step else old for n, old in enumerate(choice.alternatives, 1))
        return _with_choice(design, choice, alternatives=tuple(sources))
    other = sound_named(design, sound)
    ear = "same" if other.ear == "stereo" and source.channel_count != 2 else other.ear
    level = "ratio" if source.is_noise and other.level == "own" else other.level
    return changed(design, sound, source=source, ear=ear, level=level)


def replaced(design: Design, sound: str, source: SoundSource) -> Design:
    """Give a sound another source. A name that came from the old source follows the new one."""
    old_name, choice = sound_named(design, sound).source.default_name, choice_of(design, sound)
    design = with_source(design, sound, 0, source)
    if choice and choice.names[0] == old_name:
        return with_step_name(design, sound, 0, endpoints.unused_name(source.default_name, choice.names[1:]))
    if sound != old_name:
        return design
    taken = [STIMULUS, *(other.name for other in design.others if other.name != sound)]
    return changed(design, sound, name=endpoints.unused_name(source.default_name, taken))


def exchanged(design: Design, sound: str) -> Design:
    """Exchange a sound's sketch with the design's own. The dimensions stay, for when it is exchanged back."""
    source = sound_named(design, sound).source
    if not source.sketch:
        raise SynthError(f"“{sound}” is not a sketch")
    return replace(
        changed(design, sound, source=SoundSource("sketch", sketch=design.sketch, file=design.source)),
        sketch=source.sketch,
        source=source.file,
    )


def _with_dimension(design: Design, dimension: Dimension) -> Design:
    return endpoints.with_dimensions(design, (*design.dimensions, dimension))


def _with_choice(design: Design, choice: SoundChoice, **changes: Any) -> Design:
    new = replace(choice, steps=len(changes.get("names", choice.names)), **changes)
    return endpoints.with_dimensions(design, [new if each == choice else each for each in design.dimensions])


def _without_axes(design: Design, axes: set[int]) -> Design:
    return endpoints.reordered(design, [axis for axis in range(len(design.dimensions)) if axis not in axes])
