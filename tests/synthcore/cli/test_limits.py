import sys

import pytest

from tests.support.oversized import OVERSIZED, run_capped


@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory works on Linux alone")
@pytest.mark.parametrize("name", OVERSIZED)
def test_what_is_past_a_limit_is_refused_by_name_within_a_gigabyte(tmp_path, name):
    command, write, limit = OVERSIZED[name]
    write(path := tmp_path / name)
    result = run_capped(command, path)
    path.unlink()
    assert (result.returncode, result.stderr.count("\n"), list(tmp_path.iterdir())) == (1, 1, [])
    assert limit in result.stderr
