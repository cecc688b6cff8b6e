"""Locks are kept by sketches and designs, and change nothing else."""

import json
from dataclasses import replace

import pytest

from synthcore import SynthError, export, load, save
from synthcore.model.edits.engine_choice import with_optional
from synthcore.model.sketch import neutral_vowel
from synthcore.model.track import Track
from synthcore.stimuli import design_file, endpoints
from synthcore.stimuli.design import Design
from synthcore.stimuli.dimensions import Morph
from synthcore.stimuli.source_files import source_file

FREE = neutral_vowel(0.1)
LOCKED = replace(FREE, locked={"F2", "F1"})
HIGHER = FREE.with_tracks(F2=Track([0], [1900]))


def test_a_script_s_edit_keeps_the_locks_and_only_they_need_version_2(tmp_path):
    path = tmp_path / "a.fsketch"
    save(LOCKED, path)
    save(load(path).with_tracks(F0=Track([0], [90])), path)
    assert (load(path).locked, json.loads(path.read_text())["version"]) == (("F1", "F2"), 2)
    save(replace(load(path), locked=()), path)
    assert (json.loads(path.read_text())["version"], "locked" in path.read_text()) == (1, False)


def test_a_lock_goes_with_its_track():
    jittery = replace(with_optional(FREE, ["Jit"]), locked=["Jit", "F0"])
    assert (jittery.locked, replace(jittery, tracks=FREE.tracks).locked) == (("F0", "Jit"), ("F0",))


@pytest.mark.parametrize("bad", ["F1", None, True, {"F1": True}, [1], [["F1"]], ["f1"], ["F9"]])
def test_a_bad_entry_is_named(tmp_path, bad):
    save(LOCKED, path := tmp_path / "a.fsketch")
    path.write_text(json.dumps(json.loads(path.read_text()) | {"locked": bad}))
    with pytest.raises(SynthError, match=r'a\.fsketch.*"locked" (must be a list|names .*no such track)'):
        load(path)


def test_a_design_keeps_its_locks_and_exports_the_same_files(tmp_path):
    free = Design(FREE, (Morph(2, HIGHER),), report=False)
    design_file.save_design(endpoints.with_locks(free, ["F2"]), path := tmp_path / "a.fsdesign")
    locked = design_file.load_design(path)
    assert [each.sketch.locked for each in endpoints.endpoints(locked)] == [("F2",)] * 2
    assert (design_file.version_needed(free), design_file.version_needed(locked)) == (1, 2)
    made = []
    for name, design in (("free", free), ("locked", locked)):
        export(design, tmp_path / name)
        made.append({file.name: file.read_bytes() for file in (tmp_path / name).iterdir()})
    assert made[0] == made[1]


def test_locking_the_source_of_an_endpoint_does_not_count_as_changing_it(tmp_path):
    save(FREE, path := tmp_path / "a.fsketch")
    source = source_file(path)
    save(LOCKED, path)
    assert not source.has_changed
    save(replace(HIGHER, locked=LOCKED.locked), path)
    assert source.has_changed
