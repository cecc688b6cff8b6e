"""Writing where names ignore letter case, and where an open file cannot be replaced."""

import errno
import os
import unicodedata
from dataclasses import replace
from pathlib import Path

import pytest

from synthcore import SynthError, export, save
from synthcore.formats.atomic_folder import staging_folder
from synthcore.model.sketch import neutral_vowel
from synthcore.stimuli.design import Design
from synthcore.stimuli.dimensions import Morph

DESIGN = Design(neutral_vowel(0.05), (Morph(2, neutral_vowel(0.06)),), name="ba", report=False)


@pytest.fixture
def held_open(monkeypatch):
    """A name finds its file in any case and Unicode form. Files added to the result cannot be moved."""
    held, stat, rename = set(), os.stat, os.rename

    def stored(path):
        def fold(name):
            return unicodedata.normalize("NFD", name).lower()

        if not (isinstance(path, Path) and os.access(path.parent, os.X_OK)):
            return path
        names = os.listdir(path.parent)  # noqa: PTH208
        return next((path.with_name(name) for name in names if fold(name) == fold(path.name)), path)

    def move(source, target):
        if {stored(Path(source)), stored(Path(target))} & held:
            error = PermissionError(errno.EACCES, "Access is denied")
            error.winerror = 5
            raise error
        rename(stored(Path(source)), stored(Path(target)))

    monkeypatch.setattr(os, "stat", lambda path, **options: stat(stored(path), **options))
    monkeypatch.setattr(os.path, "isfile", lambda path, isfile=os.path.isfile: isfile(stored(path)))
    monkeypatch.setattr(os, "rename", move)
    monkeypatch.setattr(os, "replace", move)
    return held


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_a_set_is_exported_again_under_its_name_in_capitals(tmp_path, held_open):
    export(DESIGN, tmp_path / "set")
    export(replace(DESIGN, name="BA"), tmp_path / "set", overwrite=True)
    export(replace(DESIGN, name="BA"), tmp_path / "new")
    assert "BA_1.wav" in contents(tmp_path / "set")
    assert contents(tmp_path / "set") == contents(tmp_path / "new")


def test_a_file_that_excel_holds_is_named_and_the_old_set_stays_as_it_was_spelt(tmp_path, held_open):
    export(DESIGN, tmp_path)
    before = contents(tmp_path)
    held_open.add(tmp_path / "manifest.csv")
    with pytest.raises(SynthError, match=r"manifest\.csv: cannot be written.*such as Excel"):
        export(replace(DESIGN, name="BA"), tmp_path, overwrite=True)
    with pytest.raises(SynthError, match="such as Excel"):
        save(neutral_vowel(), tmp_path / "manifest.csv")
    assert contents(tmp_path) == before


def test_both_encodings_of_an_accent_are_one_file(tmp_path, held_open):
    composed, decomposed = (unicodedata.normalize(form, "é.txt") for form in ("NFC", "NFD"))
    (tmp_path / decomposed).write_text("old")
    with staging_folder(tmp_path, overwrite=True, outdated=lambda _: {decomposed}) as stage:
        (stage / composed).write_text("new")
    assert contents(tmp_path) == {composed: b"new"}


def test_where_case_matters_a_users_file_in_capitals_stays(tmp_path):
    (tmp_path / "BA_1.WAV").write_text("mine")
    if (tmp_path / "ba_1.wav").exists():
        pytest.skip("this file system ignores case")
    export(DESIGN, tmp_path, overwrite=True)
    assert {"BA_1.WAV", "ba_1.wav"} <= set(contents(tmp_path))


def test_a_folder_that_the_finder_has_only_looked_at_is_empty(tmp_path):
    (tmp_path / ".DS_Store").touch()
    export(DESIGN, tmp_path)
    assert {".DS_Store", "ba_1.wav"} <= set(contents(tmp_path))
