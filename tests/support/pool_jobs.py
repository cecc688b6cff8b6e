"""Work for a pool's tests. A worker has to import it, which it cannot do with a test's own module."""

import logging
import os
import warnings

from synthcore.model.errors import SynthError, SynthWarning


def obey(order):
    """Leave the process's number in a file, do as told, and return that number."""
    action, path = order
    path.write_text(str(os.getpid()))
    if action == "speak":
        warnings.warn(f"warned of {path.name}", SynthWarning, stacklevel=1)
        logging.getLogger("synthcore").warning("logged %s", path.name)
        logging.getLogger("synthcore").debug("too slight to show")
    if action == "fail":
        raise SynthError(f"failed at {path.name}")
    if action == "die":
        os._exit(1)
    return os.getpid()
