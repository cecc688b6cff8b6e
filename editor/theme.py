"""The colours of the light and the dark theme."""

from dataclasses import dataclass
from functools import cache

from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QApplication

THEMES = ("system", "light", "dark")
CORRECTION_COLOUR = QColor("#f5c445")
"""The colour of the banner and the lanes while a measurement is being corrected, in both themes."""
_BOX_OUTLINE_IN_THE_DARK = QColor("#b4bcc8")

# Each track's colour in the light and in the dark theme. They follow the palette of Okabe and Ito (2008) for
# colour-blind readers, darkened for a light background and lightened for a dark one.
_TRACK_COLOURS = {
    "F0": ("#6f4bc4", "#b9a0ff"),
    "F1": ("#d5500a", "#ff8244"),
    "F2": ("#0077cc", "#56b4f5"),
    "F3": ("#008f68", "#2fd0a0"),
    "F4": ("#c2569a", "#f096cc"),
    "F5": ("#b07d00", "#f0cf42"),
    "F6": ("#5f6773", "#9aa3b0"),
    "Av": ("#27364b", "#dfe7f2"),
    "An": ("#0a8fa3", "#45cfe0"),
    "Pn": ("#a8324e", "#f0879d"),
    "Vr": ("#55801a", "#a9d66c"),
    "Vs": ("#96603a", "#d9a578"),
    "Rd": ("#a8324e", "#f0879d"),
    "Oq": ("#55801a", "#a9d66c"),
    "Ret": ("#96603a", "#d9a578"),
    "Skew": ("#96603a", "#d9a578"),
    "Flut": ("#6f4bc4", "#b9a0ff"),
    "Jit": ("#a8324e", "#f0879d"),
    "Shim": ("#27364b", "#dfe7f2"),
    "Ah": ("#0a8fa3", "#45cfe0"),
    "Mod": ("#96603a", "#d9a578"),
    "Dens": ("#0a8fa3", "#45cfe0"),
    "Open": ("#55801a", "#a9d66c"),
    "Tilt": ("#a8324e", "#f0879d"),
    "H1": ("#6f4bc4", "#b9a0ff"),
    "Asp": ("#0a8fa3", "#45cfe0"),
    "Breath": ("#96603a", "#d9a578"),
    "FNP": ("#a8324e", "#f0879d"),
    "FNZ": ("#27364b", "#dfe7f2"),
    "BNP": ("#96603a", "#d9a578"),
    "BNZ": ("#0a8fa3", "#45cfe0"),
    "Bypass": ("#55801a", "#a9d66c"),
    "Skirt": ("#27364b", "#dfe7f2"),
}


@dataclass(frozen=True, eq=False)
class Theme:
    """The colours in which lanes, plots and labels are painted."""

    dark: bool
    background: QColor
    foreground: QColor
    faint: QColor
    """The colour of less important text."""
    grid: QColor
    accent: QColor
    alarm: QColor
    highlight: QColor
    """The colour under a line that is to stand out among many."""

    def track(self, name: str) -> QColor:
        """Return a track's colour. All tracks of one formant share one; those of the noise are darker."""
        colour = QColor(_TRACK_COLOURS[name if name in _TRACK_COLOURS else f"F{name[-1]}"][self.dark])
        return colour.darker(145) if name[-2:-1] == "n" else colour


def theme_of(palette: QPalette) -> Theme:
    """Return the light or the dark theme, whichever suits a widget's palette."""
    return _theme(palette.window().color().lightness() < 128)


@cache
def _theme(dark: bool) -> Theme:
    light_colours = ("#ffffff", "#20242b", "#5f6773", "#e2e5ea", "#2f6fdb", "#c81e1e", "#ffe066")
    dark_colours = ("#15171b", "#e4e7ec", "#9aa3b0", "#2e323a", "#6ea4ff", "#ff7070", "#80690f")
    return Theme(dark, *map(QColor, dark_colours if dark else light_colours))


def translucent(colour: QColor, alpha: int) -> QColor:
    """Return the colour with an opacity from 0 (invisible) to 255."""
    return QColor(colour.red(), colour.green(), colour.blue(), alpha)


def paled(colour: QColor, background: QColor, strength: float) -> QColor:
    """Return the opaque colour that lies a fraction `strength` of the way from the background to `colour`."""
    pairs = (
        (background.red(), colour.red()),
        (background.green(), colour.green()),
        (background.blue(), colour.blue()),
    )
    red, green, blue = (round(start + strength * (end - start)) for start, end in pairs)
    return QColor(red, green, blue)


def step_colour(colour: QColor, theme: Theme, fraction: float) -> QColor:
    """Return the shade of a colour for a step at a fraction of a continuum: light at 0, and dark at 1."""
    light, dark = QColor("white"), QColor("black")
    lightest, darkest = (0.4, 0.66) if theme.dark else (0.4, 0.68)
    if fraction < 0.5:
        return paled(colour, light, lightest + (1 - lightest) * 2 * fraction)
    return paled(colour, dark, darkest + (1 - darkest) * 2 * (1 - fraction))


def palette_for(dark: bool) -> QPalette:
    """Return the Qt palette of the dark or the light theme."""
    theme = _theme(dark)
    palette = QPalette(QColor("#3d424b" if dark else "#f0f1f3"), QColor("#2d3138" if dark else "#f0f1f3"))
    role = QPalette.ColorRole
    for text in (role.WindowText, role.Text, role.ButtonText, role.ToolTipText):
        palette.setColor(text, theme.foreground)
        palette.setColor(QPalette.ColorGroup.Disabled, text, QColor("#6d7480" if dark else "#a0a5ad"))
    for name, colour in (
        (role.Base, theme.background),
        (role.ToolTipBase, theme.background),
        (role.AlternateBase, theme.grid),
        (role.PlaceholderText, theme.faint),
        (role.Highlight, QColor("#2f6fdb")),
        (role.HighlightedText, QColor("white")),
        (role.Link, theme.accent),
    ):
        palette.setColor(name, colour)
    palette.setColor(QPalette.ColorGroup.Disabled, role.Base, palette.window().color())
    return palette


def apply_theme(name: str) -> None:
    """Set the application's palette to one of `THEMES`.

    An empty palette hands the choice back to the system, which Qt then follows as it changes.
    """
    QApplication.setPalette(palette_for(name == "dark") if name in ("light", "dark") else QPalette())
    if theme_of(QApplication.palette()).dark:
        # Fusion outlines a box with a darker shade of the window's colour, which these do not paint.
        palette = QPalette(QApplication.palette())
        palette.setColor(QPalette.ColorRole.Window, _BOX_OUTLINE_IN_THE_DARK)
        for kind in ("QCheckBox", "QRadioButton", "QMenu"):
            QApplication.setPalette(palette, kind)  # type: ignore[arg-type]
