"""Live streams through the relay."""

import signal
import sys
import time

from harness import builds, video
from harness.lan import MB, check, ip, same_bytes, until, write_random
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


def end_relay(stage: Stage, entered: int) -> int:
    """Stops the sender, checks that every end accounts for every datagram, and returns how many the sender dropped."""
    stage.sender.signal(signal.SIGINT)
    sender = stage.sender.end(seconds=6).json()
    check(
        sender["datagrams"] + sender["droppedDatagrams"] == entered, f"{entered} entered, but the sender has {sender}"
    )
    for host, receiver in stage.receivers.items():
        counts = receiver.end(seconds=10).json()
        check(
            counts["datagrams"] + counts["lostDatagrams"] == entered, f"{entered} entered, but host {host} has {counts}"
        )
    return int(sender["droppedDatagrams"])


@SUITE.scenario("ffmpeg-groups")
def broadcast(stage: Stage) -> str:
    """1080p from an encoder on another host, taken from its group, and put out on a group and on a port."""
    lan, sent = stage.lan, video.noisy_1080p()
    # Host 2 has a second network, on which no route leads to a group.
    lan.bed("run", 2, "ip", "link", "add", "studio", "up", "multicast", "on", "type", "bridge")
    lan.bed("run", 2, "ip", "addr", "add", "192.0.2.1/24", "dev", "studio")
    stage.offer(f"udp://{ip(4)}@232.7.7.7:{RELAY_PORT}?pkt_size=1316", "--expire", "2s")
    stage.receive(1, out=f"{RELAY}?pkt_size=1316")
    stage.receive(2, out=f"udp://@239.7.7.8:{RELAY_PORT}?miface=studio")
    for receiver in stage.receivers.values():
        receiver.await_line("moved to multicast")
    recordings = [
        video.Recording(lan, 1, "127.0.0.1", RELAY_PORT),
        video.Recording(lan, 2, "239.7.7.8", RELAY_PORT, "192.0.2.1"),
    ]
    counter = video.Counter(lan, 4, RELAY_PORT)
    write_random(stage.file, 10_000)
    video.play(lan, 3, stage.file, "232.7.7.7", RELAY_PORT, 1).end()
    video.stream(lan, 4, f"udp://232.7.7.7:{RELAY_PORT}?pkt_size=1316").end()
    for recording in recordings:
        recording.await_size(sent.stat().st_size)
    dropped = end_relay(stage, counter.read())
    for recording in recordings:
        check(same_bytes(sent, recording.file), f"{recording.file.name} has other bytes; {dropped} were dropped")
    return f"{counter.read()} datagrams, the same bytes at both hosts"


@SUITE.scenario("relay-overload")
def overload(stage: Stage) -> str:
    """Ten times what --rate allows, a sender that stalls meanwhile, and an end with a backlog."""
    stage.relay("--rate", "4M", hosts=HOSTS[:1])
    write_random(stage.file, 20 * MB)
    counter = video.Counter(stage.lan, 0, RELAY_PORT)
    player = video.play(stage.lan, 0, stage.file, "127.0.0.1", RELAY_PORT, 40)
    stage.sender.await_line("dropping datagrams")
    stage.sender.signal(signal.SIGSTOP)
    time.sleep(1.5)
    stage.sender.signal(signal.SIGCONT)
    player.end()
    dropped = end_relay(stage, counter.read())
    check(stage.sender.said("overflowed"), "the socket did not overflow, or the sender did not say so")
    return f"{dropped} of {counter.read()} dropped, and counted at both ends"


@SUITE.scenario("relay-restart")
def restart(stage: Stage) -> str:
    lan, pem = stage.lan, stage.lan.data / "identity.pem"
    curve = ("-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256")
    builds.run("openssl", "req", "-x509", *curve, "-nodes", "-subj", "/CN=a", "-keyout", pem, "-out", pem)
    lasting = ("--cert", pem, "--token", "secret")
    stage.relay(*lasting, hosts=HOSTS[:1])
    receiver, recording = stage.receivers[1], video.Recording(lan, 1, "127.0.0.1", RELAY_PORT)
    write_random(stage.file, 100_000)
    counter = video.Counter(lan, 0, RELAY_PORT)
    video.play(lan, 0, stage.file, "127.0.0.1", RELAY_PORT, 1).end()
    stage.sender.signal(signal.SIGTERM)
    stage.sender.end(seconds=6)
    stage.offer(RELAY, *lasting)
    back = until(lambda: receiver.said("sender restarted") or receiver.exited(), "the receiver to return", 15)
    video.play(lan, 0, stage.file, "127.0.0.1", RELAY_PORT, 1).end()
    stage.sender.signal(signal.SIGINT)
    check(receiver.end(seconds=10).json()["datagrams"] == counter.read() == recording.stop(), "datagrams are missing")
    check(recording.file.read_bytes() == 2 * stage.file.read_bytes(), "host 1 has other bytes")
    return f"back {back:.1f} s after the new run's start, with all of both runs"
