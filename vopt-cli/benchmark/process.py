"""Runs a solver in a process of its own. Limits and times are CPU time, so load matters little."""

import os
import signal
import subprocess
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

ONE_THREAD = {name: "1" for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS")}


@dataclass(frozen=True)
class Finished:
    output: str
    errors: str
    code: int
    seconds: float

    @property
    def was_killed(self) -> bool:
        return self.code == -signal.SIGKILL

    @property
    def complaint(self) -> str:
        lines = (self.errors.strip() or self.output.strip()).splitlines()
        return lines[0][:200] if lines else f"exit status {self.code}"


def seconds_used(pid: int, began: float) -> float:
    """The CPU time of a running process, or the wall time where the system does not tell."""
    try:
        user, system = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[11:13]
    except OSError:
        return time.monotonic() - began
    return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")


def run(command: Sequence[str], kill_at: float, interrupt_at: float | None = None) -> Finished:
    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
        child = subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=errors,
            env=os.environ | ONE_THREAD,
        )
        began = time.monotonic()
        while not (ended := os.wait4(child.pid, os.WNOHANG))[0]:
            used = seconds_used(child.pid, began)
            if used >= kill_at:
                os.kill(child.pid, signal.SIGKILL)
            elif interrupt_at is not None and used >= interrupt_at:
                os.kill(child.pid, signal.SIGINT)
                interrupt_at = None
            time.sleep(0.02)
        _, status, usage = ended
        child.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        errors.seek(0)
        return Finished(
            output.read().decode(errors="replace"),
            errors.read().decode(errors="replace"),
            child.returncode,
            round(usage.ru_utime + usage.ru_stime, 5),
        )
