"""The command line's grammar, and how it ends."""

import argparse
import io
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from synthcore.cli import commands
from synthcore.engines.rendering import PARTS
from synthcore.model.errors import SynthError

_INPUT_HELP = "a table, a .fsketch or a file of Praat's"


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # A Windows console may lack IPA.
    arguments = vars(_parser().parse_args(argv))
    try:
        arguments.pop("run")(**arguments)
    except SynthError as error:
        print(f"synthcore: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    return 0


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> None:
        from importlib.metadata import version  # Too slow to import for every command.

        print(f"FormantSketch {version('formantsketch')}")
        parser.exit()


def _parser() -> argparse.ArgumentParser:
    # Abbreviated flags would stop working as soon as a later flag began alike.
    parser = argparse.ArgumentParser(
        "synthcore", description="Render, convert and describe FormantSketch files.", allow_abbrev=False
    )
    parser.add_argument(
        "--version", action=_Version, nargs=0, default=argparse.SUPPRESS, help="print the version"
    )
    subparsers = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(run: Any, metavar: str = "IN") -> argparse.ArgumentParser:
        sub = subparsers.add_parser(
            run.__name__, help=run.__doc__, description=run.__doc__, allow_abbrev=False
        )
        sub.set_defaults(run=run)
        sub.add_argument("source", metavar=metavar, type=Path, help=_INPUT_HELP)
        return sub

    render = command(commands.render)
    render.add_argument(
        "-o", "--output", metavar="OUT.wav", type=Path, required=True, help="the WAV to write"
    )
    render.add_argument("--seed", metavar="N", type=int, help="another token of the noise")
    render.add_argument("--rate", metavar="HZ", type=int, help="resample the sound to this rate")
    render.add_argument("--part", choices=PARTS, help="only this component")
    level = render.add_mutually_exclusive_group()
    level.add_argument("--gain", metavar="DB", type=float, default=0.0, help="amplify by this many dB")
    level.add_argument("--fit", action="store_true", help="if the sound would clip, turn it down just enough")

    convert = command(commands.convert)
    convert.add_argument(
        "output",
        metavar="OUT",
        type=Path,
        help="a .fsketch, .txt, .tsv, .csv, .wav, or one of Praat's types such as .KlattGrid",
    )
    convert.add_argument("--bare", action="store_true", help="write a table's numbers alone")

    info = command(commands.info, "FILE")
    info.add_argument("--json", dest="as_json", action="store_true", help="print JSON")
    return parser
