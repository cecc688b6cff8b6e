"""The one rule by which lanes share a height, whatever has made it short. All heights are in pixels."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import TypeVar

Key = TypeVar("Key")


@dataclass(frozen=True)
class Claim:
    """What one lane asks of the height."""

    least: int
    """With less than this it is of no use."""
    wanted: int
    """It gets this much before a less important lane gets any."""
    weight: float = 0
    """Its part of the height, relative to the others, where that is more than it wants."""
    is_kept: bool = False
    """Whether it stays however short the height is."""

    @classmethod
    def fixed(cls, height: int) -> "Claim":
        return cls(height, height, is_kept=True)


def share_height(room: int, claims: Mapping[Key, Claim], gap: int = 0) -> dict[Key, int]:
    """Return the heights of the lanes that fit in `room`, with a `gap` between each two.

    The claims come in order of importance. Each in turn takes what it wants of what is left, and is left out
    if that is less than its least. What then remains goes to those furthest below their weights.
    """
    heights = {key: claim.least for key, claim in claims.items() if claim.is_kept}
    left = room + gap - sum(height + gap for height in heights.values())
    for key, claim in claims.items():
        if not claim.is_kept and left >= claim.least + gap:
            heights[key] = claim.least
            left -= claim.least + gap
        if key in heights:
            more = max(0, min(claim.wanted - claim.least, left))
            heights[key] += more
            left -= more
    weights = {key: claims[key].weight for key in heights if claims[key].weight}
    return heights | _grown({key: heights[key] for key in weights}, weights, max(0, left))


def _grown(heights: Mapping[Key, int], weights: Mapping[Key, float], spare: int) -> dict[Key, int]:
    """Return new heights, in proportion to their weights, for the lanes that grow by the `spare` height."""
    growing = sorted(heights, key=lambda key: heights[key] / weights[key])
    while growing:
        unit = (spare + sum(heights[key] for key in growing)) / sum(weights[key] for key in growing)
        if len(growing) == 1 or unit * weights[growing[-1]] >= heights[growing[-1]]:
            edges = accumulate((unit * weights[key] - heights[key] for key in growing), initial=0.0)
            return {
                key: heights[key] + round(bottom) - round(top)
                for key, (top, bottom) in zip(growing, pairwise(edges), strict=True)
            }
        growing.pop()
    return {}
