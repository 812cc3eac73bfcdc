"""Stands in for the engine on executors. It misbehaves as the file `fault` in the given folder says."""

import os
import signal
import subprocess
import sys
from pathlib import Path


def executor():
    """The Java process that this one runs under."""
    process = os.getpid()
    while b"CoarseGrainedExecutorBackend" not in Path(f"/proc/{process}/cmdline").read_bytes():
        process = int(Path(f"/proc/{process}/stat").read_text().rpartition(")")[2].split()[1])
    return process


order, *command = sys.argv[1:]
fault = Path(order).read_text()
if fault == "kill":
    # Only one task can remove the order, so only one executor dies.
    os.remove(order)
    os.kill(executor(), signal.SIGKILL)
    sys.exit(1)
output = subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout
sys.stdout.buffer.write(output if fault == "fail" else output[:-9])
sys.exit(70 if fault == "fail" else 0)
