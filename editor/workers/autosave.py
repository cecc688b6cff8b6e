"""Keeps a copy of unsaved work that outlives a crash."""

import hashlib
import json
import uuid
from collections.abc import Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

from PySide6.QtCore import QLockFile, QObject, QSysInfo, QTimer, Signal

from editor.state.document import UNTITLED
from editor.state.workspace import Workspace
from synthcore.formats import embedded_audio, fsketch, load_and_save
from synthcore.formats.atomic_write import open_atomic, write_text
from synthcore.formats.json_text import parse_json
from synthcore.formats.text_input import read_text
from synthcore.model.errors import FileError, SynthError, reason_of
from synthcore.model.sketch import Sketch
from synthcore.model.sound import Sound
from synthcore.stimuli import design_file, endpoints
from synthcore.stimuli.design import Design

DELAY_MS = 1000
"""The time from an edit until its backup is written."""
_AUDIO_SUFFIX = ".audio"
_AUDIO_ENTRY = "audio_digest"
"""This entry of a backup stands in place of the audio, and says which file beside it has that."""
_SET_ENTRY = "stimulus_set"
"""In the backup of a set, this entry holds the design with blank sketches, and the other endpoints."""


class Backup:
    """A sketch file, a file with the document's name, and a lock that a running window holds.

    Audio that a sketch or a set holds has files of its own, so that it is not written again with each edit.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self._name_file = path.with_suffix(".json")
        self._lock_file = path.with_suffix(".lock")
        self._lock = QLockFile(str(self._lock_file))
        self._lock.setStaleLockTime(0)  # Only its owner's death frees it, not its age.
        self._digests: WeakKeyDictionary[Sound, str] = WeakKeyDictionary()

    def claim(self) -> bool:
        """Take the lock, and return whether this process now holds it."""
        return self._lock.isLocked() or self._lock.tryLock(0)

    def release(self) -> None:
        self._lock.unlock()

    def take_over(self) -> bool:
        """Claim it even from another computer. That fails if the system knows its program to be running."""
        return self.claim() or (self._lock.removeStaleLockFile() and self.claim())

    @property
    def other_computer(self) -> str | None:
        """The computer that has locked it, if that is not this one. It is "" if the lock is damaged.

        Qt never frees such a lock, since it cannot tell whether the program there has died.
        """
        try:
            lines = self._lock_file.read_text("utf-8", "replace").splitlines()
        except OSError:
            return None
        process, _, host, host_id, *_ = *lines, "", "", "", ""
        if not process.isdecimal():
            return ""
        if host_id and (own_id := QSysInfo.machineUniqueId().toStdString()):
            return None if host_id == own_id else host
        return None if host.casefold() == QSysInfo.machineHostName().casefold() else host

    @property
    def name(self) -> str:
        try:
            return str(json.loads(read_text(self._name_file))["name"])
        except (SynthError, ValueError, KeyError, TypeError):
            return UNTITLED

    def write(self, content: Sketch | Design, name: str) -> None:
        self.path.parent.mkdir(parents=True, exist_ok=True)
        self.claim()
        write_text(self._name_file, json.dumps({"name": name}))
        sketches = (
            [content] if isinstance(content, Sketch) else [e.sketch for e in endpoints.endpoints(content)]
        )
        first, *others = written = [self._write_audio_of(sketch) for sketch in sketches]
        digests = [entries[_AUDIO_ENTRY] for entries in written if _AUDIO_ENTRY in entries]

        def store(sound: Sound) -> str:
            digests.append(digest := self._write_audio(sound))
            return digest

        if isinstance(content, Design):
            blank = _with_sketches(content, (Sketch(sketch.duration) for sketch in sketches))
            design = design_file.to_text(blank, self.path.parent, store)
            first = first | {_SET_ENTRY: {"design": design, "endpoints": others}}
        write_text(self.path, json.dumps(first))
        # Older audio goes last, so that a crash at any moment leaves a sketch with its own.
        kept = list(map(self._audio_file, digests))
        _remove(*(path for path in self._audio_files() if path not in kept))

    def read(self) -> Sketch | Design:
        """Return the whole sketch or set, or raise `SynthError`."""
        content = parse_json(read_text(self.path))
        if not (isinstance(content, dict) and _SET_ENTRY in content):
            return self._read_sketch(content)
        try:
            entries = content.pop(_SET_ENTRY)
            design = design_file.from_text(entries["design"], self.path.parent, self._read_audio)
            return _with_sketches(design, [self._read_sketch(e) for e in (content, *entries["endpoints"])])
        except (KeyError, TypeError, ValueError):
            raise FileError("the backup of the stimulus set is damaged", self.path) from None

    def discard(self) -> None:
        _remove(self.path, self._name_file, *self._audio_files())
        self.release()

    def _read_sketch(self, entries: Any) -> Sketch:
        has_audio = isinstance(entries, dict) and _AUDIO_ENTRY in entries
        audio = self._read_audio(entries.pop(_AUDIO_ENTRY)) if has_audio else None
        return fsketch.from_json_value(entries, self.path.parent, audio)

    def _read_audio(self, digest: str) -> bytes:
        path = self._audio_file(digest)
        try:
            return path.read_bytes()
        except OSError as error:
            raise FileError(f"the backup's audio cannot be read: {reason_of(error)}", path) from error

    def _write_audio_of(self, sketch: Sketch) -> dict[str, Any]:
        """Write any audio of a sketch, and return the JSON entries for the rest."""
        held = sketch.recording and sketch.recording.held
        entries: dict[str, Any] = {_AUDIO_ENTRY: self._write_audio(held.sound)} if held else {}
        entries |= json.loads(fsketch.to_text(sketch, self.path.parent, with_audio=False))
        return entries

    def _write_audio(self, sound: Sound) -> str:
        """Write the audio unless it is there already, and return its digest."""
        if sound not in self._digests:
            self._digests[sound] = hashlib.sha256(embedded_audio.encode(sound)).hexdigest()[:16]
        if not (path := self._audio_file(self._digests[sound])).exists():
            with open_atomic(path) as file:
                file.write(embedded_audio.encode(sound))
        return self._digests[sound]

    def _audio_file(self, digest: str) -> Path:
        return self.path.parent / f"{self.path.stem}.{digest}{_AUDIO_SUFFIX}"

    def _audio_files(self) -> list[Path]:
        return list(self.path.parent.glob(self._audio_file("*").name))


def _with_sketches(design: Design, sketches: Iterable[Sketch]) -> Design:
    """Return the design with these as its endpoints. Unlike in an edit, the times that it names stay."""
    first, *others = sketches
    dimensions = list(design.dimensions)
    for (axis, morph), other in zip(endpoints.morphs(design).items(), others, strict=True):
        dimensions[axis] = replace(morph, other=other)
    return replace(design, sketch=first, dimensions=tuple(dimensions))


def _remove(*paths: Path) -> None:
    for path in paths:
        with suppress(OSError):
            path.unlink()


def orphaned_backups(folder: Path) -> list[Backup]:
    """Return the backups whose program has died, claimed so that no other program offers them too.

    Those that another computer has locked are returned too, unclaimed. Audio that a crash left without its
    sketch is removed.
    """
    for audio in list(folder.glob(f"*{_AUDIO_SUFFIX}")):
        backup = Backup(audio.with_suffix("").with_suffix(load_and_save.SKETCH_SUFFIX))
        if not backup.path.exists() and backup.claim():
            backup.discard()
    return [
        backup
        for backup in map(Backup, sorted(folder.glob(f"*{load_and_save.SKETCH_SUFFIX}")))
        if backup.claim() or backup.other_computer is not None
    ]


class Autosave(QObject):
    """Writes a window's backup on a thread of its own, and removes it once nothing is unsaved."""

    _failed = Signal(str)

    def __init__(self, workspace: Workspace, folder: Path) -> None:
        super().__init__(workspace)
        self._document = workspace.document
        self._backup = Backup(folder / f"{uuid.uuid4().hex}{load_and_save.SKETCH_SUFFIX}")
        self._writer = ThreadPoolExecutor(1, "autosave")
        self._timer = QTimer(self, interval=DELAY_MS, singleShot=True)
        self._timer.timeout.connect(self.write_now)
        self._failed.connect(workspace.error_posted)
        self._document.committed.connect(self._schedule)
        self._document.file_changed.connect(self._schedule)

    def adopt(self, backup: Backup) -> None:
        """Carry on with a recovered backup, so that the work is never without one."""
        self._writer.submit(self._backup.discard)
        self._backup = backup

    def supersede(self, backup: Backup) -> None:
        """Back up the work that was recovered from another computer, and only then discard its backup.

        It is not adopted, since a program there may still write to it.
        """
        content, title, own = self._document.content, self._document.title, self._backup

        def move() -> None:
            own.write(content, title)
            if backup.take_over():
                backup.discard()

        self._writer.submit(move).add_done_callback(self._report_failure)

    def write_now(self) -> None:
        self._timer.stop()
        document = self._document
        if document.is_modified:
            written = self._writer.submit(self._backup.write, document.content, document.title)
            written.add_done_callback(self._report_failure)
        else:
            self._writer.submit(self._backup.discard)

    def close(self) -> None:
        self._timer.stop()
        self._writer.shutdown()
        self._backup.discard()

    def _schedule(self) -> None:
        # It is not restarted, or steady work would put the backup off for ever.
        if not self._timer.isActive():
            self._timer.start()

    def _report_failure(self, written: Future[None]) -> None:
        if error := written.exception():
            self._failed.emit(f"autosave failed, so save your work: {error}")
