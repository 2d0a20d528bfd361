"""The testbed's hosts, and the programs that run on them."""

import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

BENCH = Path(__file__).resolve().parent.parent
MB = 1_000_000


class Failed(Exception):
    """A run did not go as it must."""


def check(condition: object, complaint: str) -> None:
    if not condition:
        raise Failed(complaint)


def until(condition: Callable[[], object], what: str, seconds: float = 30, step: float = 0.01) -> float:
    """Waits for a condition, and returns how long that took."""
    start = time.monotonic()
    while not condition():
        check(time.monotonic() - start < seconds, f"waited {seconds:g} s for {what}")
        time.sleep(step)
    return time.monotonic() - start


def ip(host: int) -> str:
    return f"10.99.{(host + 1) // 256}.{(host + 1) % 256}"


def write_random(file: Path, size: int) -> None:
    with file.open("wb") as out:
        for at in range(0, size, MB):
            out.write(os.urandom(min(MB, size - at)))


def same_bytes(one: Path, other: Path) -> bool:
    return subprocess.run(["cmp", "-s", one, other], check=False).returncode == 0


class Process:
    """A program on a host, with its output in files. Its costs are known once it has exited."""

    def __init__(self, stem: Path, host: int, command: list[str]) -> None:
        self.name, self.host = stem.name, host
        self.out, self.err = Path(f"{stem}.out"), Path(f"{stem}.err")
        self.cpu_seconds = self.peak_megabytes = 0.0
        with self.out.open("w") as out, self.err.open("w") as err:
            self._popen = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=out, stderr=err)
        self.pid = self._popen.pid

    def exited(self) -> bool:
        if self._popen.returncode is None:
            pid, status, usage = os.wait4(self.pid, os.WNOHANG)
            if pid:
                self._popen.returncode = os.waitstatus_to_exitcode(status)
                self.cpu_seconds = usage.ru_utime + usage.ru_stime
                self.peak_megabytes = usage.ru_maxrss * 1024 / MB
        return self._popen.returncode is not None

    def signal(self, number: int) -> None:
        if not self.exited():
            os.kill(self.pid, number)

    def kill(self) -> None:
        self.signal(signal.SIGKILL)
        until(self.exited, f"{self.name} to die", step=0.002)

    def end(self, code: int = 0, seconds: float = 90) -> "Process":
        until(self.exited, f"{self.name} to exit", seconds)
        check(self._popen.returncode == code, f"{self.name} exited with {self._popen.returncode}: {self.last_words()}")
        return self

    def last_words(self) -> str:
        return self.err.read_text(errors="replace").strip().rpartition("\n")[2]

    def said(self, text: str) -> int:
        return self.err.read_text(errors="replace").count(text)

    def await_line(self, text: str, seconds: float = 30) -> None:
        until(lambda: self.said(text) or self.exited(), f"'{text}' from {self.name}", seconds)
        check(self.said(text), f"{self.name} exited before it said '{text}': {self.last_words()}")

    def first_line(self) -> str:
        """Waits for the first line of standard output."""
        until(lambda: "\n" in self.out.read_text() or self.exited(), f"a line from {self.name}", 60)
        line, newline, _ = self.out.read_text().partition("\n")
        check(newline, f"{self.name} printed nothing: {self.last_words()}")
        return line

    def json(self) -> Any:
        """Returns the last line of standard output, parsed."""
        return json.loads(self.out.read_text().splitlines()[-1])

    def cpu_share(self, seconds: float) -> float:
        """Returns the share of one core that it uses in the next seconds."""

        def ticks() -> int:
            return sum(map(int, Path(f"/proc/{self.pid}/stat").read_text().rpartition(")")[2].split()[11:13]))

        before = ticks()
        time.sleep(seconds)
        return (ticks() - before) / os.sysconf("SC_CLK_TCK") / seconds


class Lan:
    """Hosts on one switch, with a folder for their logs and one for their data. Host 0 sends."""

    def __init__(self, name: str, logs: Path, data: Path) -> None:
        self.logs, self.data = logs, data
        self.processes: list[Process] = []
        self._testbed = ["env", f"TESTBED={name}", str(BENCH / "testbed")]
        self._started = 0
        self._probe: Process | None = None

    def bed(self, *words: object) -> str:
        """Runs the testbed script, and returns its output."""
        return subprocess.check_output([*self._testbed, *map(str, words)], text=True).strip()

    def start(self, name: str, host: int, *command: object) -> Process:
        self._started += 1
        stem = self.logs / f"{self._started:02}-{name}-{host}"
        self.processes.append(Process(stem, host, [*self._testbed, "run", str(host), *map(str, command)]))
        return self.processes[-1]

    def kill_all(self) -> list[Process]:
        """Ends and returns the programs that were started since the last call."""
        ended, self.processes, self._probe = self.processes, [], None
        for process in ended:
            process.kill()
        return ended

    def sent(self) -> int:
        """Returns the bytes that host 0 has sent. It is cheap enough to be polled during a measurement."""
        if self._probe is None:
            self._probe = self.start("probe", 0, "sh", "-c", "echo; exec sleep infinity")
            self._probe.first_line()
        rows = Path(f"/proc/{self._probe.pid}/net/dev").read_text().splitlines()
        return next(int(row.partition(":")[2].split()[8]) for row in rows if row.strip().startswith("eth0:"))

    def await_port(self, host: int, port: int, protocol: str = "u") -> None:
        command = ("run", host, "ss", "-Hln" + protocol, "sport", "=", port)
        until(lambda: self.bed(*command), f"port {port} on host {host}")


def prepare(script: str) -> None:
    """Makes sure that this process can run a LAN, and takes it down when it is stopped."""
    if os.geteuid() != 0:
        sys.exit(f"{script}: network namespaces need root")
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(f"{script}: stopped"))
    # A shell's background job ignores SIGINT, and its children would inherit that.
    signal.signal(signal.SIGINT, signal.default_int_handler)


@contextmanager
def open_lan(receivers: int, logs: Path | None = None, in_memory: bool = True) -> Iterator[Lan]:
    """Makes hosts 0 to `receivers`, and removes them with their data. Logs stay only in a given folder."""
    # Memory keeps the disk out of the figures.
    data = Path(tempfile.mkdtemp(prefix="mcquic-", dir="/dev/shm" if in_memory else None))
    lan = Lan(f"{os.environ.get('TESTBED', '')}{data.name}", logs or data / "logs", data)
    try:
        lan.logs.mkdir(parents=True, exist_ok=True)
        lan.bed("up", receivers)
        yield lan
    finally:
        lan.kill_all()
        lan.bed("down")
        shutil.rmtree(data)
