"""Section 2 of Hertrich and Ackermann, sample by sample, sharing no code with the engine.

It is the yardstick for the fast engine. A table is a list of rows of 18 numbers, in the paper's order.
"""

from itertools import accumulate
from math import pi, sin

import numpy as np

NAMES = ["Av", "An", "Pn", "Vr", "Vs", "F0", "aF0", *(a + f"F{i}" for i in range(1, 6) for a in ("", "a"))]
FORMANTS = range(1, 6)


def row_starts(table):
    return [ms / 1000 for ms in accumulate([0] + [row[0] for row in table[:-1]])]


def parameters_at(table, t):
    """L is a time interval of linear change from one line to the next."""
    starts = row_starts(table)
    for row, following, start, end in zip(table, table[1:], starts, starts[1:], strict=False):
        if start <= t < end:
            part = (t - start) / (end - start)
            return {n: a + part * (b - a) for n, a, b in zip(NAMES, row[1:], following[1:], strict=True)}
    return dict(zip(NAMES, table[-1][1:], strict=True))


def amplitude(t, t0, av, vr, vs):
    if t < t0 * vr:
        return av * t / (t0 * vr)
    if t <= t0 * (vr + vs):
        return av
    return av * (t0 - t) / (t0 * (1 - vr - vs))


def random_angles(seed, formant, count):
    """rnd, in the range of ±2π, made as docs/model.md says."""
    words = np.random.PCG64(seed).jumped(formant - 1).random_raw(count // 4 + 1).tolist()
    unsigned = [(word >> shift) & 0xFFFF | 1 for word in words for shift in (0, 16, 32, 48)]
    return [2 * pi * (u - 65536 if u >= 32768 else u) / 32768 for u in unsigned]


def paper_instants(table, rate, count):
    """For each sample: the period's start, t, T0, and the parameters in force."""
    start, n = 0.0, 0
    while n < count:
        first = parameters_at(table, start)
        t0 = 1 / first["F0"]
        last = parameters_at(table, start + t0)
        while n < count and n / rate < start + t0:
            t = n / rate - start
            now = {name: first[name] + t / t0 * (last[name] - first[name]) for name in NAMES}
            yield start, t, t0, now | {name: first[name] for name in ("Av", "Vr", "Vs")}
            n += 1
        start += t0


def exact_instants(table, rate, count):
    """The same for the exact timing, with t as the fraction of the period elapsed, so that T0 is 1."""
    starts = row_starts(table)
    onsets = [t for t, row, after in zip(starts, table, table[1:], strict=False) if row[1] == 0 < after[1]]
    start, elapsed, clock = 0.0, 0.0, 0.0
    for n in range(count):
        for stop in [*(t for t in starts if clock < t < n / rate), n / rate]:
            f0 = parameters_at(table, (clock + stop) / 2)["F0"]
            elapsed, clock = elapsed + f0 * (stop - clock), stop
            if elapsed >= 1:
                elapsed -= 1
                start = clock - elapsed / parameters_at(table, clock - elapsed / f0 / 2)["F0"]
            if clock in onsets:
                start, elapsed = clock, 0.0
        at_start = parameters_at(table, start)
        yield (
            start,
            elapsed,
            1.0,
            parameters_at(table, n / rate) | {"Vr": at_start["Vr"], "Vs": at_start["Vs"]},
        )


def synthesise(table, rate=22050, timing="paper", seed=0):
    """The voiced and the voiceless component, with full scale at 1."""
    count, dt = round(row_starts(table)[-1] * rate), 1 / rate
    rnd = {i: random_angles(seed, i, count) for i in FORMANTS}
    instants = paper_instants if timing == "paper" else exact_instants
    voiced, voiceless, period = [], [], None
    phi_v, phi_n = {}, dict.fromkeys(FORMANTS, 0.0)
    for n, (start, t, t0, p) in enumerate(instants(table, rate, count)):
        for i in FORMANTS:
            if start != period:
                phi_v[i] = 2 * pi * p[f"F{i}"] * (n / rate - start)
            else:
                phi_v[i] += 2 * pi * p[f"F{i}"] * dt
            phi_n[i] += 2 * pi * p[f"F{i}"] * dt * (n > 0) + p["Pn"] * rnd[i][n]
        period = start
        sinusoids = p["aF0"] * sin(2 * pi * t / t0) + sum(p[f"aF{i}"] * sin(phi_v[i]) for i in FORMANTS)
        voiced.append(amplitude(t, t0, p["Av"], p["Vr"], p["Vs"]) * sinusoids)
        voiceless.append(p["An"] * sum(p[f"aF{i}"] * sin(phi_n[i]) for i in FORMANTS))
    return np.array(voiced) / 32768, np.array(voiceless) / 32768
