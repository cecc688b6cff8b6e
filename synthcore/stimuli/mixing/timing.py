"""Where the stimulus and each other sound lie in a file, in samples. Nothing is rendered for that."""

from collections.abc import Sequence

from synthcore.model.sketch import Sketch
from synthcore.stimuli.mixing.other_sound import OtherSound


def spans(stimulus: Sketch, others: Sequence[OtherSound], rate: int, min_length: int = 0) -> list[range]:
    """Return the samples of the stimulus and then of each other sound, counted from the earliest of them.

    A sound that runs throughout goes on to `min_length`, so that it does not give away the stimulus's length.
    """
    own = range(_length_at(stimulus.sample_count, stimulus.rate, rate))
    placed, front, back = {0: own}, own.start, own.stop
    for number, other in enumerate(others, 1):
        length, gap = _length(other, len(own), rate), round(other.gap * rate)
        if other.place == "before":
            front -= gap + length
            placed[number] = range(front, front + length)
        elif other.place == "after":
            back += gap + length
            placed[number] = range(back - length, back)
        elif other.place == "with":
            placed[number] = range(start := round(other.offset * rate), start + length)
    first, last = min(span.start for span in placed.values()), max(span.stop for span in placed.values())
    running = {number: other for number, other in enumerate(others, 1) if other.place == "throughout"}
    origin = first - max((round(other.lead * rate) for other in running.values()), default=0)
    end = last + max((round(other.tail * rate) for other in running.values()), default=0)
    last += max(0, origin + min_length - end)
    for number, other in running.items():
        placed[number] = range(first - round(other.lead * rate), last + round(other.tail * rate))
    return [range(span.start - origin, span.stop - origin) for _, span in sorted(placed.items())]


def _length(other: OtherSound, stimulus_length: int, rate: int) -> int:
    source = other.source
    if source.recording:
        return _length_at(len(source.recording.sounds[0].samples), source.recording.sounds[0].rate, rate)
    if source.sketch:
        return _length_at(source.sketch.sample_count, source.sketch.rate, rate)
    return round(other.duration * rate) if source.is_noise and other.duration else stimulus_length


def _length_at(count: int, own_rate: int, rate: int) -> int:
    return round(count / own_rate * rate)
