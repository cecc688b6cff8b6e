"""A stored set with a recording, a sketch, a repeat and all three noises. Its sounds too must stay."""

from tests.stored import test_stored_files


def test_a_design_with_other_sounds_makes_the_same_sounds(tmp_path):
    test_stored_files.test_a_design_makes_the_same_sounds(tmp_path, "other-sounds")
