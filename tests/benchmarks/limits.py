"""How soon inputs past the limits are refused, beside Python just splitting the file into lines."""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from tests.support.oversized import OVERSIZED, run_capped

PEER = "import sys, numpy; open(sys.argv[1], 'rb').read().splitlines()"


def timed(run, *arguments):
    start = time.perf_counter()
    return run(*arguments), time.perf_counter() - start


def main():
    print(f"{'Input':26} {'refusal':>8} {'reading':>8}  Message")
    figures = {}
    for name, (command, write, _) in OVERSIZED.items():
        with tempfile.TemporaryDirectory() as folder:
            write(path := Path(folder) / name)
            result, ours = timed(run_capped, command, path)
            _, peer = timed(subprocess.run, [sys.executable, "-c", PEER, path])
            message = result.stderr.strip().rpartition("\n")[2].rpartition(name)[2]
            print(f"{name:26} {ours:6.2f} s {peer:6.2f} s  {message.lstrip(':, ')}")
            figures[name] = {"refusal_s": round(ours, 2), "reading_s": round(peer, 2)}
    print(json.dumps(figures))


if __name__ == "__main__":
    main()
