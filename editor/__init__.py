"""The FormantSketch window. Nothing in this package is public."""

import os

import PySide6.QtCore  # noqa: F401  pyqtgraph takes whichever Qt binding was imported first.

# Our matrices are small. On a busy machine, BLAS's threads wait for each other and make a drag four times
# as slow. numpy reads these when it is first imported.
for _name in ("OPENBLAS_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
    os.environ.setdefault(_name, "1")
