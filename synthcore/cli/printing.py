"""What commands say on the side."""

import sys
from pathlib import Path


def tell(path: Path, notes: tuple[str, ...]) -> None:
    for note in notes:
        print(f"synthcore: note: {path}: {note}", file=sys.stderr)


def show_progress(share: float) -> None:
    if sys.stderr.isatty():
        print(f"{share:4.0%}" if share < 1 else "    ", end="\r", file=sys.stderr)
