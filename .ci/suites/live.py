"""Live streams through the relay."""

import signal
import sys
import time

from harness.lan import check
from harness.video import FFMPEG
from suites import paper_trace
from suites.stage import HOSTS, RELAY, RELAY_PORT, Stage
from suites.suite import Suite

SUITE = Suite()


@SUITE.scenario("trace-whole", long=True, seconds=300)
@SUITE.scenario("trace", seconds=30)
def video_trace(stage: Stage, seconds: int) -> str:
    if not paper_trace.TRACE.exists():
        return f"skipped: {paper_trace.TRACE} is absent"
    lan, program = stage.lan, (sys.executable, paper_trace.__file__)
    stage.loss(5)
    stage.relay()
    collectors = [lan.start("collect", host, *program, "collect", RELAY_PORT, seconds) for host in HOSTS]
    for host in HOSTS:
        lan.await_port(host, RELAY_PORT)
    lan.start("replay", 0, *program, "replay", RELAY_PORT, seconds).end(seconds=seconds + 20)
    delays = [sorted(each.end().json()) for each in collectors]
    median, p99 = (1000 * max(each[int(share * len(each))] for each in delays) for share in (0.5, 0.99))
    idle = max(each.cpu_share(2) for each in (stage.sender, stage.receivers[1]))
    stage.receivers[1].signal(signal.SIGINT)
    stage.receivers[1].end(seconds=10)
    stage.sender.signal(signal.SIGINT)
    counts = {each.end(seconds=10).json()["datagrams"] for each in (stage.sender, *stage.receivers.values())}
    figures = f"{len(delays[0])} frames; worst host: median {median:.1f} ms, 99th percentile {p99:.1f} ms"
    figures += f"; idle {idle:.1%} of a core"
    check(counts == {len(delays[0])}, f"the statistics count {counts} datagrams")
    check(p99 < 50 and idle < 0.05, figures)
    return figures


@SUITE.scenario("ffmpeg")
def test_picture(stage: Stage) -> str:
    lan, frames = stage.lan, 200
    stage.loss(5)
    stage.relay()
    decode = ("-xerror", "-i", RELAY, "-frames:v", frames, "-f", "framecrc", "-")
    players = [lan.start("decode", host, *FFMPEG, *decode) for host in HOSTS]
    for host in HOSTS:
        lan.await_port(host, RELAY_PORT)
    picture = ("-re", "-f", "lavfi", "-i", "testsrc=size=640x360:rate=25", "-t", 11)
    lan.start(
        "encode", 0, *FFMPEG, *picture, "-c:v", "mpeg2video", "-b:v", "2M", "-f", "mpegts", f"{RELAY}?pkt_size=1316"
    )
    time.sleep(3)
    lan.bed("run", 1, "nft", "add rule inet fault arriving meta l4proto udp meta pkttype multicast drop")
    time.sleep(3)
    lan.bed("fault", 1, "loss", 5)
    check(stage.receivers[1].said("(multicast silent)"), "host 1 did not notice the cut")
    pictures = {player.end(seconds=30).out.read_text() for player in players}
    for player in players:
        check(not player.err.read_text(), f"{player.name}: {player.err.read_text().strip()}")
    check(len(pictures) == 1 and pictures.pop().count("\n0,") == frames, "the hosts decoded different pictures")
    check(not any(each.said("lost so far") for each in stage.receivers.values()), "datagrams were lost")
    return f"{frames} identical frames at each host"
