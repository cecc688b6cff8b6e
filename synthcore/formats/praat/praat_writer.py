"""Writing a sketch's tracks and markers as Praat's objects, in its long text form."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import lru_cache
from itertools import chain, pairwise

import numpy as np

from synthcore.formats.praat import klattgrid_layout, klattgrid_levels, sketch_to_klattgrid
from synthcore.formats.praat.tier_tracks import separate_equal_times, tier_of
from synthcore.model import loudness, track_rows
from synthcore.model.edits.tracing import LEVEL_DEPENDS_ON, LEVELS
from synthcore.model.parameters import FORMANTS, amplitude_name
from synthcore.model.reference import Contour, Tier
from synthcore.model.sketch import Marker, Sketch
from synthcore.model.thinning import needed_points
from synthcore.model.time_map import TOLERANCE
from synthcore.model.track import Floats, round_time

Lines = Iterator[str]

_TOLERANCE_DB = 0.2
"""A written level may lie this far from the sketch's between its points."""


def to_text(sketch: Sketch, kind: str) -> str:
    """Return the file of a Praat object made from a sketch. `kind` is its class, one of `KINDS`."""
    if kind == "KlattGrid" and sketch_to_klattgrid.is_written_as_cascade(sketch):
        tiers, comment = sketch_to_klattgrid.to_tiers(sketch)
        lines = _klatt_parts(tiers, sketch.duration, klattgrid_layout.KLATT_GRID)
        return _file_text(kind, sketch.duration, chain([comment.to_line()], lines))
    return _file_text(kind, sketch.duration, KINDS[kind](sketch))


def text_grid(markers: tuple[Marker, ...], duration: float, labels: Iterable[Tier] = ()) -> str:
    """Return the file of a TextGrid that holds the markers, both as points and as intervals, and more tiers.

    `linked_recording.tiers_under` gives the `labels` of a sketch.
    """
    if tiers := tuple(labels):
        return _file_text("TextGrid", duration, _text_grid(markers, duration, tiers))
    return _grid_of_markers(markers, duration)


@lru_cache(maxsize=1, typed=True)  # The steps of a set often have the same markers.
def _grid_of_markers(markers: tuple[Marker, ...], duration: float) -> str:
    return _file_text("TextGrid", duration, _text_grid(markers, duration))


def _file_text(kind: str, duration: float, lines: Lines) -> str:
    head = ['File type = "ooTextFile"', f'Object class = "{kind}"', "", *_domain(duration)]
    return "\n".join([*head, *lines]) + "\n"


def loss_notes(kind: str, sketch: Sketch) -> tuple[str, ...]:
    """Return notes on what an object of this class does not keep of a sketch."""
    if kind == "KlattGrid" and sketch_to_klattgrid.is_written_as_cascade(sketch):
        return sketch_to_klattgrid.loss_notes(sketch)
    note = "Praat's synthesis is another one: it gets pitch, formants and levels, and will sound different"
    return (note,) if kind == "KlattGrid" else ()


def _domain(end: float, start: float = 0) -> Lines:
    yield from (f"xmin = {start!r}", f"xmax = {end!r}")


def _list_lines(name: str, items: Iterable[Iterable[str]]) -> Lines:
    items = list(items)
    yield f"{name}: size = {len(items)}"
    for number, item in enumerate(items, 1):
        yield f"{name} [{number}]:"
        yield from (f"    {line}" for line in item)


def _text_line(name: str, text: str) -> str:
    doubled = text.replace('"', '""')
    return f'{name} = "{doubled}"'


def _points(contour: Contour | None) -> Lines:
    pairs = zip(contour.times.tolist(), contour.values.tolist(), strict=True) if contour else ()
    return _list_lines("points", ((f"number = {time!r}", f"value = {value!r}") for time, value in pairs))


def _level_contour(sketch: Sketch, names: Iterable[str], level_at: Callable[[Floats], Floats]) -> Contour:
    """Return the contour in dB that follows `level_at`, which depends on the tracks in `names`.

    Praat draws straight lines in dB, where ours are straight in amplitude, so it needs more points.
    """
    times = klattgrid_levels.fine_times(
        sketch.duration, separate_equal_times(track_rows.row_times(*(sketch.tracks[name] for name in names)))
    )
    level = np.round(level_at(times), 3)
    keep = needed_points(times, level, _TOLERANCE_DB)
    return Contour(times[keep], level[keep])


def _formant_contours(sketch: Sketch) -> dict[str, Contour]:
    widths = {
        f"B{name[1]}": Contour(np.zeros(1), np.array([hz]))
        for name, hz in klattgrid_levels.DEFAULT_BANDWIDTHS_HZ.items()
    }
    widths |= {name: tier_of(sketch.tracks[name]) for name in widths if name in sketch.tracks}
    return {name: tier_of(sketch.tracks[name]) for name in FORMANTS} | widths


def _numbered_tiers(contours: Mapping[str, Contour], end: float, *path: str) -> Lines:
    """Yield a list of tiers. A formant grid's amplitudes are as many as its formants, even if empty."""
    counted = (path[0].removesuffix("_amplitudes"), "formants") if path[0].endswith("_amplitudes") else path
    numbers = range(1, len(contours) + 1)
    count = max((n for n in numbers if klattgrid_layout.contour_name(*counted, n) in contours), default=0)
    names = (klattgrid_layout.contour_name(*path, number) for number in numbers[:count])
    return _list_lines(path[-1], ([*_domain(end), *_points(contours.get(name))] for name in names))


def _formant_grid(contours: Mapping[str, Contour], end: float, *path: str) -> Lines:
    for part in ("formants", "bandwidths"):
        yield from _numbered_tiers(contours, end, *path, part)


def _klatt_parts(contours: Mapping[str, Contour], end: float, parts: klattgrid_layout.Parts) -> Lines:
    for name, kind in parts:
        if kind == klattgrid_layout.TIERS:
            yield from _numbered_tiers(contours, end, name)
            continue
        yield from (f"{name}? <exists>", *_domain(end))
        if isinstance(kind, tuple):
            yield from _klatt_parts(contours, end, kind)
        else:
            yield from (
                _formant_grid(contours, end, name)
                if kind == klattgrid_layout.GRID
                else _points(contours.get(klattgrid_layout.contour_name(name)))
            )


def _klatt_grid(sketch: Sketch) -> Lines:
    def levels(name: str, level_of: Callable[[Floats], Floats]) -> Contour:
        return _level_contour(sketch, [name], lambda times: level_of(sketch.tracks[name].at(times)))

    contours = _formant_contours(sketch) | {"F0": tier_of(sketch.tracks["F0"])}
    contours |= {
        klattgrid_layout.VOICING: levels("Av", loudness.level_of),
        klattgrid_layout.ASPIRATION: levels("An", loudness.level_of),
    }
    for name in FORMANTS:
        contours[f"A{name[1]}"] = levels(
            amplitude_name(name), lambda amplitude: 20 * np.log10(np.maximum(amplitude, 1e-5))
        )
    return _klatt_parts(contours, sketch.duration, klattgrid_layout.KLATT_GRID)


def _intensity_tier(sketch: Sketch) -> Lines:
    names = (*LEVELS, *LEVEL_DEPENDS_ON)
    return _points(_level_contour(sketch, names, lambda times: loudness.intensity_db(sketch, times)))


def _text_grid(markers: tuple[Marker, ...], duration: float, labels: Iterable[Tier] = ()) -> Lines:
    """Yield the lines of the markers as points and as intervals from each to the next, then of the labels."""
    times, names = np.array([marker.time for marker in markers]), tuple(marker.name for marker in markers)
    tiers = (
        Tier("markers", times, times, names, has_intervals=False),
        Tier("from each marker", times, np.append(times, duration)[1:], names, has_intervals=True),
        *labels,
    )
    yield from ("tiers? <exists>", f"size = {len(tiers)}", "item []:")
    for number, tier in enumerate(tiers, 1):
        kind = "IntervalTier" if tier.has_intervals else "TextTier"
        entries = _interval_lines(tier, duration) if tier.has_intervals else _mark_lines(tier)
        head = (_text_line("class", kind), _text_line("name", tier.name), *_domain(duration))
        yield f"    item [{number}]:"
        yield from (f"        {line}" for line in (*head, *entries))


def _mark_lines(tier: Tier) -> Lines:
    marks = zip(separate_equal_times(round_time(tier.starts)).tolist(), tier.labels, strict=True)
    return _list_lines("points", ((f"number = {time!r}", _text_line("mark", text)) for time, text in marks))


def _interval_lines(tier: Tier, duration: float) -> Lines:
    """Yield intervals that fill the time from 0 to `duration`, as Praat needs. A gap gets an empty one."""
    texts, reached = dict[float, str](), 0.0
    starts, ends = (round_time(times).clip(max=duration).tolist() for times in (tier.starts, tier.ends))
    for start, end, text in zip([*starts, duration], [*ends, duration], [*tier.labels, ""], strict=True):
        if start - reached > TOLERANCE:
            texts[reached], reached = "", start
        if end - reached > TOLERANCE:
            texts[reached], reached = text, end
    spans = pairwise([*texts, duration])
    return _list_lines(
        "intervals", ([*_domain(end, start), _text_line("text", texts[start])] for start, end in spans)
    )


KINDS: dict[str, Callable[[Sketch], Lines]] = {
    "PitchTier": lambda sketch: _points(tier_of(sketch.tracks["F0"])),
    "FormantGrid": lambda sketch: _formant_grid(_formant_contours(sketch), sketch.duration),
    "IntensityTier": _intensity_tier,
    "TextGrid": lambda sketch: _text_grid(sketch.markers, sketch.duration),
    "KlattGrid": _klatt_grid,
}
"""The classes of Praat objects that can be written, each with the function that yields its lines."""
