"""Saying in words what a fit has found."""

import math

from synthcore.model.errors import counted
from synthcore.stimuli.pilot.analysis import Analysis, Boundary
from synthcore.stimuli.pilot.fits import Fit
from synthcore.stimuli.pilot.step_axis import StepAxis

_FEW_LISTENERS = 4
_WITHOUT_BOUNDARY = {
    "too few": "Too few answers for a fit",
    "flat": "The answers are flat",
    "not monotonic": "The answers go up and down",
    "outside": "The boundary lies outside the steps",
    "no peak": "There is no peak",
}


def boundary_title(analysis: Analysis, boundary: Boundary) -> str:
    """Return what tells a boundary from the others of its analysis."""
    answers = " | ".join(boundary.answers) if len(analysis.task.answers) > 2 else ""
    return ": ".join(filter(None, (boundary.condition, answers)))


def interval_text(axis: StepAxis, fit: Fit) -> str:
    low, high = fit.interval
    if math.isinf(low):
        return "unbounded" if math.isinf(high) else f"up to {axis.text(high)}"
    return f"from {axis.text(low)} up" if math.isinf(high) else f"{axis.number(low)} to {axis.text(high)}"


def headline(axis: StepAxis, fit: Fit) -> str:
    """Return the finding in a few words."""
    if fit.boundary is None:
        return _WITHOUT_BOUNDARY[fit.verdict]
    if fit.between:
        first, last = (_step_name(axis, step) for step in sorted(map(axis.step_at, fit.between)))
        place = f"between steps {first} and {last}"
        return (
            f"A step {place}, with {counted(fit.strays, 'stray answer')}"
            if fit.strays
            else f"A perfect step {place}"
        )
    return f"{'Peak' if fit.verdict == 'peak' else 'Boundary'} at {axis.text(fit.boundary)}"


def _step_name(axis: StepAxis, step: int) -> str:
    number, text = str(step + 1), axis.step_text(step)
    return number if text == number else f"{number} ({text})"


def explanation(analysis: Analysis, boundary: Boundary) -> str:
    """Return the sentences that follow the headline."""
    axis, fit = analysis.axis, boundary.fit
    if fit.boundary is None:
        return _why_none(analysis, boundary)
    interval = f"The 95% confidence interval is {interval_text(axis, fit)}"
    if (listeners := len(boundary.by_listener)) > 1:
        interval += f", with the {listeners} listeners as the unit"
        interval += ", who are too few to narrow it" * (listeners < _FEW_LISTENERS)
    if fit.verdict == "step":
        return f"Such answers fix no curve, and finer steps would place the boundary better. {interval}."
    if fit.verdict == "peak":
        return f"{interval}. Pairs are told apart best where they lie across the boundary."
    if fit.width is None:
        return f"{interval}. Only one step lies on the slope, so the answers do not fix how steep it is."
    return f"{interval}. From 25% to 75% the curve takes {axis.text(fit.width)}."


def _why_none(analysis: Analysis, boundary: Boundary) -> str:
    fit, tally, axis = boundary.fit, boundary.tally, analysis.axis
    if fit.verdict == "too few":
        return "A curve needs answers at two steps, and a peak at three pairs."
    if fit.verdict == "not monotonic":
        return "They neither only rise nor only fall along the steps, so no one boundary describes them."
    if fit.verdict == "no peak":
        return "No pair is told apart better than the others by more than chance. More trials may show one."
    if fit.verdict == "outside":
        end = axis.text(tally.values[0 if fit.estimate < tally.values.mean() else -1])
        if boundary.answers:
            return f"The curve does not cross 50% within them. Extend the steps past {end}."
        return f"The pair at {end} is told apart best, with none beyond it. Extend the steps on that side."
    if tally.hits.sum() in (0, tally.trials.sum()):
        only = boundary.answers[bool(tally.hits.sum())]
        return f"Every answer was “{only}”, so there is no boundary among the steps that were heard."
    return "They change along the steps no more than guesses might, so they fix no curve and no boundary."
