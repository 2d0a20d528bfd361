"""Captures a transfer, and reads it with tshark, the key log and our dissector."""

import signal
import subprocess
from collections import defaultdict
from pathlib import Path

from harness.lan import BENCH, check, ip, until, write_random
from suites.stage import Stage
from suites.suite import Suite

SUITE = Suite()
DISSECTOR = BENCH.parent / "mcquic-examples/wireshark/mcquic.lua"
FIELDS = ("frame", "malformed", "data", "source", "forwarder", "cause", "key")
ALWAYS = "MC_SUBSCRIBE MC_ANNOUNCE MC_STATE MC_KEY MC_CLOSE MC_STATUS SOURCE_SYMBOL STREAM_FIN"


def dissect(capture: Path, key_log: Path) -> dict[str, list[str]]:
    """Returns all values of each field."""
    command = ["tshark", "-r", str(capture), "-X", f"lua_script:{DISSECTOR}", "-o", f"tls.keylog_file:{key_log}"]
    command += ["-T", "fields", *(f"-emcquic.{field}" for field in FIELDS), "-e_ws.lua.error"]
    # The capture may end inside a packet, which tshark counts as a failure.
    done = subprocess.run(command, capture_output=True, text=True, timeout=60, check=False)
    check("Lua" not in done.stderr and done.stdout, f"tshark: {done.stderr}")
    values: dict[str, list[str]] = defaultdict(list)
    for line in done.stdout.splitlines():
        for field, cell in zip((*FIELDS, "error"), line.split("\t"), strict=True):
            values[field] += cell.split(",") if cell else []
    return values


@SUITE.scenario("capture", options="", frames="MC_BATCH MC_ASYM MC_NACK REPAIR")
@SUITE.scenario("capture-fragments", options="--rate 100M", frames="FRAGMENT")
@SUITE.scenario("capture-tags", options="--auth tags --cipher aes-256-gcm --rekey-every 100ms", frames="MC_AUTH")
@SUITE.scenario("capture-forwarder", options="--auth packet --cipher chacha20-poly1305", frames="MC_FORWARD MC_WAY")
def capture(stage: Stage, options: str, frames: str) -> str:
    lan, forwards = stage.lan, "MC_FORWARD" in frames
    bulk = "FRAGMENT" in frames
    size = 3_000_000 if bulk else 200_000
    file, key_log = lan.data / "capture.pcapng", lan.data / "keys.log"
    lan.bed("run", 0, "ethtool", "-K", "eth0", "tx-udp-segmentation", "off")
    lan.bed("fault", 1, *(["no-multicast"] if forwards else ["none"] if bulk else ["loss", "5"]))
    dumpcap = lan.start("dumpcap", 0, "dumpcap", "-q", "-i", "eth0", "-f", "udp", "-a", "duration:120", "-w", file)
    dumpcap.await_line("File: ")
    write_random(stage.file, size)
    stage.offer(stage.file, "--key-log", key_log, *(() if bulk else ("--rate", "2M")), *options.split())
    if forwards:
        stage.mcquic("forward", 2, stage.link).await_line("forwarding on")
    stage.receive(1).end()
    stage.sender.end()
    # A datagram of our own shows when dumpcap has written all that came before.
    lan.bed("run", 0, "bash", "-c", f"echo end of capture >/dev/udp/{ip(1)}/9")
    until(lambda: b"end of capture" in file.read_bytes(), "the end of the capture")
    dumpcap.signal(signal.SIGTERM)
    dumpcap.end()

    seen = dissect(file, key_log)
    check(not seen["error"] and not seen["malformed"], f"not dissected: {seen['error'] + seen['malformed']}")
    missing = {*ALWAYS.split(), *frames.split()} - set(seen["frame"])
    check(not missing, f"no {sorted(missing)} among {sorted(set(seen['frame']))}")
    check(ip(0) in seen["source"], f"the announced sources are {seen['source']}")
    check(not forwards or all(each.startswith(f"{ip(2)}:") for each in seen["forwarder"]), "another forwarder")
    check("--rekey-every" not in options or len(set(seen["key"])) > 2, "the key did not change")
    # A sample that straddles two packets may not be found.
    content, data = stage.file.read_bytes(), bytes.fromhex("".join(seen["data"]))
    samples = [content[at : at + 32] for at in range(0, size, size // 200)]
    found = sum(sample in data for sample in samples)
    check(found >= 0.9 * len(samples), f"only {found} of {len(samples)} samples of the file were decrypted")

    key_log.write_text("")
    check(not dissect(file, key_log)["frame"], "frames were shown without a key")
    return f"{len(seen['frame'])} frames of {len(set(seen['frame']))} kinds, {found} of {len(samples)} samples"
