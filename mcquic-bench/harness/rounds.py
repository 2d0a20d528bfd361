"""Runs tools in turn for some rounds, and reports their medians."""

import argparse
import json
import os
import re
import shlex
import statistics
import subprocess
import sys
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from harness.lan import Failed, Process, prepare

Figures = dict[str, float]
Results = dict[str, dict[str, Any]]

COSTS = {
    "senderCpuSeconds": "processor {:.1f} s",
    "receiverCpuSeconds": "+ {:.1f} s",
    "senderPeakMegabytes": "memory {:.0f} MB",
    "receiverPeakMegabytes": "+ {:.0f} MB",
}


def positive(text: str) -> int:
    if not text.isdigit() or int(text) == 0:
        raise argparse.ArgumentTypeError(f"{text} is not a whole number above 0")
    return int(text)


def percent(text: str) -> float:
    if not 0 <= float(text) < 100:
        raise argparse.ArgumentTypeError(f"{text} is not from 0 to below 100")
    return float(text)


def parser(description: str | None) -> argparse.ArgumentParser:
    """Returns a parser of the options that all measuring scripts have."""
    common = argparse.ArgumentParser(description=description, formatter_class=argparse.RawDescriptionHelpFormatter)
    add = common.add_argument
    add("tools", nargs="*", metavar="TOOL")
    add("--runs", type=positive, default=1, metavar="N", help="rounds, in each of which all tools take a turn")
    add("--loss", type=percent, default=0, metavar="PERCENT", help="of the UDP packets towards each receiver")
    add("--json", action="store_true", help="print the results as one line of JSON, and the text on standard error")
    add("--logs", type=Path, metavar="DIR", help="keep each program's output there")
    add("--java-options", default="", metavar="=WORDS", help="for MCQUIC's JVMs; {host} becomes the host's number")
    return common


def java_options(options: argparse.Namespace, host: int) -> list[str]:
    return shlex.split(options.java_options.replace("{host}", str(host)))


def costs(sender: Process, receivers: list[Process]) -> Figures:
    """Returns what ended processes used from their start: the sender, and a receiver on average."""
    return {
        "senderCpuSeconds": sender.cpu_seconds,
        "receiverCpuSeconds": statistics.mean(each.cpu_seconds for each in receivers),
        "senderPeakMegabytes": sender.peak_megabytes,
        "receiverPeakMegabytes": statistics.mean(each.peak_megabytes for each in receivers),
    }


def machine() -> dict[str, object]:
    models = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    java = subprocess.run(["java", "--version"], capture_output=True, text=True, check=True).stdout.splitlines()[0]
    system = os.uname()
    return {
        "processor": (models or [system.machine])[0],
        "cores": os.cpu_count(),
        "linux": system.release,
        "java": java,
    }


class Rounds:
    """The runs of one invocation. `formats` has the text of each figure, in the order of printing."""

    def __init__(self, script: str, options: argparse.Namespace, formats: Mapping[str, str]) -> None:
        self.script, self.options, self.formats = script, options, formats
        self.text = sys.stderr if options.json else sys.stdout
        self.results: Results = {}

    def run(self, tools: Mapping[str, Callable[[], Figures]]) -> None:
        """A run that fails is listed with its cause, and is no part of the medians."""
        self.results = {name: {"runs": [], "failures": [], "median": {}} for name in tools}
        for _ in range(self.options.runs):
            for name, measure in tools.items():
                result = self.results[name]
                try:
                    result["runs"].append(measure())
                    self._print(name, self._describe(result["runs"][-1]))
                except Failed as failure:
                    result["failures"].append(str(failure))
                    self._print(name, f"incomplete: {failure}")
        for result in self.results.values():
            for key in result["runs"][0] if result["runs"] else ():
                result["median"][key] = statistics.median(run[key] for run in result["runs"])

    def medians(self) -> dict[str, Figures]:
        """Returns the medians of the tools that have any. Figures that are added to them get reported."""
        return {name: result["median"] for name, result in self.results.items() if result["median"]}

    def report(self, setting: Mapping[str, object]) -> int:
        """Returns the exit code, which is 1 if any run failed."""
        words = ", ".join(f"{key} {value}" for key, value in setting.items() if value)
        print(f"\nMedians ({words})", file=self.text)
        for name, result in self.results.items():
            figures = self._describe(result["median"]) or "none"
            self._print(name, f"{figures}  ({len(result['runs'])} of {self.options.runs} runs)")
        if self.options.json:
            head = {"version": 1, "script": self.script, "machine": machine(), "setting": setting}
            print(json.dumps({**head, "tools": self.results}))
        return int(any(result["failures"] for result in self.results.values()))

    def _describe(self, figures: Figures) -> str:
        texts = (text.format(figures[key]) for key, text in self.formats.items() if key in figures)
        return ", ".join(texts).replace(", +", " +").replace(", of ", " of ")

    def _print(self, name: str, text: str) -> None:
        print(f"{name:{max(map(len, self.results))}}  {text}", file=self.text, flush=True)


def launch(script: str, main: Callable[[], int]) -> None:
    """Runs a script's main function, and ends with one line if it cannot."""
    if not {"-h", "--help", "--list"} & set(sys.argv):
        prepare(script)
    try:
        sys.exit(main())
    except (Failed, OSError, subprocess.CalledProcessError) as failure:
        sys.exit(f"{script}: {failure}")
    except KeyboardInterrupt:
        sys.exit(130)
