import numpy as np
import pytest

from synthcore import render
from tests.support import literal
from tests.support.sketches import KA_TABLE, ka, random_table, sketch_of

# 30 dB is required. Single precision allows far more, and a slip of one sample would show at this level.
AGREEMENT_DB = 80


def assert_agrees(table, **settings):
    sketch = sketch_of(table, **settings)
    voiced, voiceless = literal.synthesise(table, **settings)
    for part, expected in (("voiced", voiced), ("noise", voiceless), (None, voiced + voiceless)):
        error = render(sketch, part=part).samples - expected
        assert np.sum(error**2) <= np.sum(expected**2) / 10 ** (AGREEMENT_DB / 10), part


@pytest.mark.parametrize("timing", ["paper", "exact"])
def test_table_1(timing):
    assert_agrees(KA_TABLE, timing=timing)


@pytest.mark.parametrize("timing", ["paper", "exact"])
@pytest.mark.parametrize("seed", range(12))
def test_random_tables(seed, timing):
    assert_agrees(random_table(seed), timing=timing, seed=seed, rate=(8000, 22050, 44100)[seed % 3])


@pytest.mark.parametrize("timing", ["paper", "exact"])
def test_phases_carry_over_from_block_to_block(timing):
    assert_agrees(random_table(99, rows=16), timing=timing, rate=192000)


def test_the_shipped_example_is_table_1():
    assert ka() == sketch_of(KA_TABLE)


def test_table_1_has_a_20_ms_burst_and_then_a_period_without_voicing():
    voiced = render(ka(), part="voiced")
    sounding = np.flatnonzero(voiced.samples) / voiced.rate
    assert voiced.duration == 0.2
    assert sounding[sounding < 0.05].max() == pytest.approx(0.02, abs=1.01 / voiced.rate)
    assert sounding[sounding > 0.03].min() == pytest.approx(0.02 + 1 / 29, abs=1 / voiced.rate)
