"""The FormantSketch window. Nothing in this package is public."""

import PySide6.QtCore  # noqa: F401  pyqtgraph takes whichever Qt binding was imported first.
