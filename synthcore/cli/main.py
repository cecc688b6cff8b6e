"""The entry point of the command line, with the list of commands and the exit status."""

import argparse
import io
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from synthcore.cli import continuum_and_export, convert, decompose, generate, info, match, measure, render
from synthcore.cli.notes_and_progress import warnings_as_notes
from synthcore.formats.wildcards import expand_wildcards, only_file
from synthcore.model.errors import SynthError


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command, and return the exit status: 0, 1 after an error, or 130 after Ctrl+C."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # A Windows console may lack IPA.
    arguments = vars(_build_parser().parse_args(argv))
    run = arguments.pop("run")
    try:
        with warnings_as_notes():
            run(**arguments | _expanded_sources(arguments))
    except SynthError as error:
        print(f"synthcore: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    return 0


def _expanded_sources(arguments: dict[str, Any]) -> dict[str, Path | list[Path]]:
    """Return the arguments that name a command's input files, with their wildcards expanded."""
    return {
        name: only_file(given) if isinstance(given, Path) else expand_wildcards(given)
        for name in ("source", "other")
        if isinstance(given := arguments.get(name), Path | list)
    }


class _VersionAction(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: Any, **__: Any) -> None:
        from importlib.metadata import version  # Too slow to import for every command.

        print(f"FormantSketch {version('formantsketch')}")
        parser.exit()


def _build_parser() -> argparse.ArgumentParser:
    # Abbreviated flags would stop working as soon as a later flag began alike.
    parser = argparse.ArgumentParser(
        "synthcore", description="Render, convert and describe FormantSketch files.", allow_abbrev=False
    )
    parser.add_argument(
        "--version", action=_VersionAction, nargs=0, default=argparse.SUPPRESS, help="print the version"
    )
    subparsers = parser.add_subparsers(required=True, metavar="COMMAND")
    # This is the order of the commands in --help.
    render.add_parser(subparsers)
    convert.add_parser(subparsers)
    info.add_parser(subparsers)
    match.add_parser(subparsers)
    measure.add_parser(subparsers)
    continuum_and_export.add_continuum_parser(subparsers)
    decompose.add_parsers(subparsers)
    continuum_and_export.add_export_parser(subparsers)
    generate.add_parsers(subparsers)
    return parser
