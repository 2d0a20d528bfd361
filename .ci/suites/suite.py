"""Runs named scenarios, each on a LAN of its own."""

import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from harness.lan import MB, Failed, open_lan
from suites.stage import HOSTS, Stage

# Takes a stage and its own arguments, and returns its figures.
Scenario = TypeVar("Scenario", bound=Callable[..., str])


class Suite:
    def __init__(self, *parts: "Suite") -> None:
        self.scenarios: dict[str, Callable[[Stage], str]] = {}
        self.long: set[str] = set()
        for part in parts:
            self.scenarios |= part.scenarios
            self.long |= part.long

    def scenario(self, name: str, long: bool = False, **arguments: object) -> Callable[[Scenario], Scenario]:
        def register(function: Scenario) -> Scenario:
            self.scenarios[name] = lambda stage: function(stage, **arguments)
            if long:
                self.long.add(name)
            return function

        return register

    def main(self, usage: str | None) -> int:
        words = sys.argv[1:]
        if words == ["--list"]:
            print("\n".join(name + " (long)" * (name in self.long) for name in self.scenarios))
            return 0
        if any(word not in self.scenarios for word in words):
            print(usage, file=sys.stderr)
            return 2
        results = [self._run(name) for name in words or self.scenarios if words or name not in self.long]
        print(f"{results.count(True)} passed, {results.count(False)} failed")
        return 0 if all(results) else 1

    def _run(self, name: str) -> bool:
        start = time.monotonic()
        logs = Path(tempfile.mkdtemp(prefix=f"mcquic-{name}-"))
        in_memory = name not in self.long and shutil.disk_usage("/dev/shm").free > 1000 * MB
        try:
            with open_lan(len(HOSTS), logs, in_memory) as lan:
                passed, text = True, self.scenarios[name](Stage(lan))
            shutil.rmtree(logs)
        except (Failed, subprocess.SubprocessError, OSError, ValueError, LookupError) as e:
            passed, text = False, f"{e if isinstance(e, Failed) else repr(e)} (logs in {logs})"
        print(f"{'ok' if passed else 'FAILED':6} {name:18} {time.monotonic() - start:4.0f} s  {text}", flush=True)
        return passed
