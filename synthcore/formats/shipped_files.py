"""Finding the files that ship with the program, and the list of the examples among them."""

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
    "Stimulus set: /ba/ to /da/ to /ga/ by place": "ba-da-ga.fsdesign",
}
"""The file name of each example, by its title in the menu."""

GALLERY = {
    "Published Stimulus Sets": {
        "Two formants, /be/ to /ge/ (Liberman et al., 1957)": "study-liberman.fsdesign",
        "/u/ to /a/ (Bidelman et al., 2013)": "study-bidelman.fsdesign",
        "/ba/ to /da/ (Tomaru and Arai, 2016)": "study-tomaru-arai.fsdesign",
        "/ra/ to /la/ (Tomaru and Arai)": "study-ra-la.fsdesign",
        "/ʃ/ to /s/ (after Winn)": "study-sh-s.fsdesign",
        "Oral to nasal /e/ (Hawkins and Stevens, 1985)": "study-hawkins-stevens.fsdesign",
        "Breathiness by H1 (Klatt and Klatt, 1990)": "study-klatt-h1.fsdesign",
        "Breathiness by tilt (Klatt and Klatt, 1990)": "study-klatt-tilt.fsdesign",
        "Breathiness by aspiration (Klatt and Klatt, 1990)": "study-klatt-aspiration.fsdesign",
    },
    "Typed Phones": {
        "/kʰɑ/, a man": "said-kha.fsketch",
        "/ama/, a man": "said-ama.fsketch",
        "/ʃi/, a woman": "said-shi.fsketch",
        "“Hello?”, a child": "said-hello.fsketch",
    },
    "Vowel–Consonant–Vowel (Imaizumi)": {
        "/abiba/, slow": "vcv-abiba-slow.fsketch",
        "/abiba/, fast: undershoot": "vcv-abiba-fast.fsketch",
        "/aga/": "vcv-aga.fsketch",
    },
    "Stops from Their Place (Berthommier)": {
        f"/{consonant}{vowel}/": f"stop-{consonant}{vowel}.fsketch" for vowel in "aiu" for consonant in "bdg"
    },
}
"""The file names of the further examples, by submenu and title."""


def resource_path(*parts: str) -> Path:
    """Return the path of a shipped file. The wheel has them inside this package, and a checkout beside it."""
    package = Path(__file__).resolve().parents[1]
    folder = package / "resources"
    return (folder if folder.is_dir() else package.parent / "resources").joinpath(*parts)


def example_path(file_name: str) -> Path:
    return resource_path("examples", file_name)
