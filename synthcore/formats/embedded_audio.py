"""A sound as the bytes of an audio file that loses nothing, for a sketch file to hold."""

import io
import struct
import zlib
from contextlib import suppress
from weakref import WeakKeyDictionary

import numpy as np

from synthcore.model import limits
from synthcore.model.errors import SynthError
from synthcore.model.sound import Sound

_BLOCK_SIZE = 2**18
_DAMAGED = 'the audio in the sketch is damaged; its entry "audio" must stay as it was written'
_MAX_SECONDS = limits.MAX_DURATION + 1
_AU_FIELDS_SIZE, _AU_HEADER_SIZE, _AU_FLOATS = 24, 40, 6
"""The bytes of an AU header without and with our annotation, and its code for 32-bit floats."""

_encoded: WeakKeyDictionary[Sound, bytes] = WeakKeyDictionary()
"""The bytes of each sound in use. All the edits of a sketch, and all the steps of a set, share one sound."""


def encode(sound: Sound) -> bytes:
    """Return a FLAC file if 16 or 24 bits hold the samples exactly, and else an AU file of floats."""
    if sound not in _encoded:
        _encoded[sound] = _as_flac(sound) or _as_au(sound)
    return _encoded[sound]


def decode(data: bytes) -> Sound:
    """Return the sound in what `encode` gave, or raise `SynthError` if that is damaged."""
    import soundfile

    try:
        with soundfile.SoundFile(io.BytesIO(data)) as file:
            if file.format not in ("FLAC", "AU") or file.channels != 1:
                raise SynthError("the audio in the sketch must be one channel of FLAC or AU")
            if file.format == "AU" and not _is_whole_au(data):
                raise SynthError(_DAMAGED)
            if file.frames > _MAX_SECONDS * limits.validate_sound_rate(file.samplerate):
                raise SynthError("the audio in the sketch is past the limit of 10 minutes")
            sound = Sound(file.read(dtype="float32"), file.samplerate)
            if len(sound.samples) < file.frames:
                raise SynthError("the audio in the sketch is cut short")
    except soundfile.SoundFileError:
        raise SynthError(_DAMAGED) from None
    _encoded[sound] = data
    return sound


def _as_flac(sound: Sound) -> bytes | None:
    import soundfile

    blocks = np.array_split(sound.samples, len(sound.samples) // _BLOCK_SIZE + 1)
    if sound.samples.min() >= -1 and sound.samples.max() < 1:
        for bits in (16, 24):
            if not any((block * 2 ** (bits - 1) % 1).any() for block in blocks):
                whole = (sound.samples * np.float32(2**31)).astype(np.int32)
                with suppress(soundfile.SoundFileError):  # FLAC lacks some unusual rates.
                    soundfile.write(file := io.BytesIO(), whole, sound.rate, f"PCM_{bits}", format="FLAC")
                    return file.getvalue()
    return None


def _as_au(sound: Sound) -> bytes:
    samples = sound.samples.astype(">f4").data
    fields = struct.pack(">4s5I", b".snd", _AU_HEADER_SIZE, samples.nbytes, _AU_FLOATS, sound.rate, 1)
    return b"".join([fields, _checksum(fields, samples), samples])


def _is_whole_au(data: bytes) -> bool:
    found = _checksum(data[:_AU_FIELDS_SIZE], memoryview(data)[_AU_HEADER_SIZE:])
    return found == data[_AU_FIELDS_SIZE:_AU_HEADER_SIZE]


def _checksum(fields: bytes, samples: memoryview) -> bytes:
    """Return the annotation of an AU file. Unlike FLAC, that format has no check of its own."""
    return b"crc32 %08x\0\0" % zlib.crc32(samples, zlib.crc32(fields))
