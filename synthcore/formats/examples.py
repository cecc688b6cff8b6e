"""The example files that ship with the program."""

from pathlib import Path

EXAMPLES = {
    "/ka/ (Table 1 of the paper)": "ka.txt",
    "Test signal (section 3.1 of the paper)": "test-signal.txt",
    "/ba/": "ba.fsketch",
    "/sa/": "sa.fsketch",
    "/ai/": "ai.fsketch",
    "/za/ (separate noise formants)": "za.fsketch",
    "Breathy /a/ (LF pulse)": "breathy.fsketch",
    "Pressed /a/ (LF pulse)": "pressed.fsketch",
    "Stimulus set: /ba/ to /da/": "ba-da.fsdesign",
    "Stimulus set: /ba/ to /pa/": "ba-pa.fsdesign",
    "Stimulus set: /sa/ to /ʃa/": "sa-sha.fsdesign",
}


def resource(*parts: str) -> Path:
    """A shipped file. The wheel has them inside this package, and a checkout beside it."""
    package = Path(__file__).resolve().parents[1]
    folder = package / "resources"
    return (folder if folder.is_dir() else package.parent / "resources").joinpath(*parts)


def example(file_name: str) -> Path:
    return resource("examples", file_name)
