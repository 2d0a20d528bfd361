"""What a folder costs hosts that come late or have old data; real trees, devices and odd file systems."""

import os
import random
import shutil
import signal
import time
import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from harness import builds
from harness.builds import run
from harness.lan import MB, Process, check, ip, open_lan, same_bytes, until, write_random
from suites.stage import HOSTS, Stage
from suites.suite import Suite

SUITE = Suite()
NOBODY = 65534
AS_NOBODY = ["setpriv", f"--reuid={NOBODY}", f"--regid={NOBODY}", "--clear-groups"]
LAST_WEEK = time.time() - 7 * 86400


def new_source(stage: Stage, **sizes: int) -> Path:
    source = stage.lan.data / "source"
    source.mkdir(exist_ok=True)
    for name, size in sizes.items():
        write_random(source / name, size)
    return source


def check_equal(source: Path, out: Path) -> None:
    changes = run("rsync", "-naHci", "--no-owner", "--no-group", "--delete", source, out)
    check(not changes, f"rsync would change in {out}: {changes[:300]}")
    check(os.listdir(out) == [source.name], f"{out} has {os.listdir(out)}")  # noqa: PTH208


def deliver(
    stage: Stage, source: Path, *receiving: object, sending: Sequence[object] = (), hosts: Sequence[int] = (1,)
) -> None:
    stage.offer(source, "--wait-for", len(hosts), *sending)
    for receiver in [stage.receive(host, *receiving) for host in hosts]:
        receiver.end(seconds=600)
    stage.sender.end(seconds=30)


def rsync(stage: Stage, source: Path, hosts: Sequence[int], *options: str) -> tuple[int, float]:
    """Has each host pull a folder into `rsync-HOST`. Returns the bytes on the sender's link, and the seconds."""
    config = stage.lan.data / "rsyncd.conf"
    config.write_text(f"uid = 0\ngid = 0\nlog file = /dev/null\nreverse lookup = no\n[all]\npath = {source.parent}\n")
    daemon = stage.lan.start("rsyncd", 0, "rsync", "--daemon", "--no-detach", f"--config={config}")
    stage.lan.await_port(0, 873, "t")
    before, start = stage.lan.sent(), time.monotonic()
    command = ("rsync", "-aH", *options, f"rsync://{ip(0)}/all/{source.name}")
    for pull in [stage.lan.start("rsync", host, *command, stage.lan.data / f"rsync-{host}") for host in hosts]:
        pull.end(seconds=600)
    figures = stage.lan.sent() - before, time.monotonic() - start
    daemon.kill()
    return figures


def judge(stage: Stage, source: Path, most: float, rival: Sequence[str] | None) -> str:
    """Checks the trees and the cost. With options for it, rsync then does the same."""
    cost, hosts = stage.cost(), list(stage.receivers)
    for host in hosts:
        check_equal(source, stage.folder(host))
    figures = f"{stage.size / MB:.0f} MB to {len(hosts)} hosts, {cost:.4f} bytes sent per byte"
    check(cost <= most, f"more than {most:.4f}: {figures}")
    if rival is None:
        return figures
    return f"{figures}; rsync {rsync(stage, source, hosts, *rival)[0] / stage.size:.4f}"


def case(name: str, small: int, large: int, **arguments: object) -> Callable[[Callable[..., str]], Callable[..., str]]:
    """Registers a case at a small size in megabytes, and as NAME-full at a large one, beside rsync."""

    def register(function: Callable[..., str]) -> Callable[..., str]:
        SUITE.scenario(name, False, size=small * MB, rival=None, **arguments)(function)
        return SUITE.scenario(f"{name}-full", True, size=large * MB, rival=(), **arguments)(function)

    return register


@contextmanager
def crowd(stage: Stage, receivers: int) -> Iterator[Stage]:
    with open_lan(receivers, stage.lan.logs) as lan:
        larger = Stage(lan)
        # So many optimizing compilers would take the few cores, and delay the hosts that start later.
        larger.commands |= {
            host: ["java", "-XX:TieredStopAtLevel=1", "-jar", builds.jar()] for host in range(1, receivers + 1)
        }
        yield larger


def stagger(stage: Stage, hosts: range, seconds: float) -> None:
    """Starts receivers evenly over a time, waits for them, and stops the sender."""
    start = time.monotonic()
    for turn, host in enumerate(hosts):
        time.sleep(max(0, start + seconds * turn / (len(hosts) - 1) - time.monotonic()))
        stage.receive(host)
    for receiver in stage.receivers.values():
        receiver.end()
    stage.sender.signal(signal.SIGINT)
    stage.sender.end()


@case("second-wave", 20, 100)
def second_wave(stage: Stage, size: int, rival: Sequence[str] | None) -> str:
    """At the small size the rate is set, so that one transfer outlasts the start of a JVM, as a large one does."""
    with crowd(stage, 7) as stage:
        source, stage.size = new_source(stage, image=size), size
        stage.offer(source, "--serve", *(("--rate", size * 8 // 4) if rival is None else ()))
        stage.receive(1).end()
        stagger(stage, range(2, 8), 2)
        return judge(stage, source, 2.8, rival)


@case("spread", 5, 100)
def spread(stage: Stage, size: int, rival: Sequence[str] | None) -> str:
    """The rate sets the time of one transfer, which has to be long beside the start of a JVM."""
    seconds = 10 if rival is None else 20
    with crowd(stage, 8) as stage:
        source, stage.size = new_source(stage, image=size), size
        stage.offer(source, "--serve", "--rate", size * 8 // seconds)
        stagger(stage, range(1, 9), seconds)
        return judge(stage, source, 2.4, rival)


def patch(image: Path) -> None:
    size = image.stat().st_size
    with image.open("r+b") as file:
        for tenth in range(10):
            file.seek(tenth * size // 10 + random.randrange(size // 11))
            file.write(os.urandom(size // 1000))


def insert(image: Path) -> None:
    patch(image)
    content = image.read_bytes()
    image.write_bytes(content[:1000] + os.urandom(777) + content[1000:])


def rename(image: Path) -> None:
    patch(image)
    image.rename(image.with_name("image-2"))


@case("renamed", 20, 100, change=rename, most=0.05)
@case("inserted", 20, 100, change=insert, most=0.05)
@case("changed", 20, 100, change=patch, most=0.05)
@case("unchanged", 20, 100, change=lambda image: None, most=0.01)
def update(stage: Stage, size: int, rival: Sequence[str] | None, change: Callable[[Path], None], most: float) -> str:
    source, stage.size = new_source(stage, image=size), size
    os.utime(source / "image", (LAST_WEEK, LAST_WEEK))
    for host in HOSTS:
        shutil.copytree(source, stage.folder(host) / source.name)
        if rival is not None:
            shutil.copytree(source, stage.lan.data / f"rsync-{host}" / source.name)
    change(source / "image")
    deliver(stage, source, "--overwrite", "--delete", hosts=HOSTS)
    return judge(stage, source, most, None if rival is None else ("--fuzzy", "--delete-delay"))


@case("sparse", 200, 1000)
def sparse(stage: Stage, size: int, rival: Sequence[str] | None) -> str:
    """In each fortieth, a tenth is data. The rest is a hole and written zeros by turns."""
    source, stage.size, step = new_source(stage), size, size // 40
    with (source / "image").open("wb") as file:
        for part in range(40):
            file.seek(part * step)
            file.write(os.urandom(step // 10) + bytes(part % 2 * (step - step // 10)))
        file.truncate(size)
    deliver(stage, source, hosts=HOSTS)
    taken = max((stage.folder(host) / "source/image").stat().st_blocks * 512 for host in HOSTS) / size
    check(taken < 0.12, f"the copy takes {taken:.0%} of its size")
    return f"{judge(stage, source, 0.12, None if rival is None else ('--sparse',))}; {taken:.1%} takes room"


def jdk() -> Path:
    return Path(str(shutil.which("java"))).resolve().parent.parent


def class_files(source: Path, size: int) -> None:
    with zipfile.ZipFile(jdk() / "jmods/java.base.jmod") as module:
        for member in module.infolist():
            if member.filename.endswith(".class") and size > 0:
                module.extract(member, source)
                size -= member.file_size


def text_files(source: Path, size: int) -> None:
    """Takes Python's own library."""
    for file in sorted(Path(os.__file__).parent.rglob("*.py")):
        if size > 0:
            copy = source / file.relative_to(Path(os.__file__).parent)
            copy.parent.mkdir(parents=True, exist_ok=True)
            size -= shutil.copy(file, copy).stat().st_size


@case("compress-text", 20, 100, fill=text_files)
@case("compress-classes", 10, 100, fill=class_files)
def compress(stage: Stage, size: int, rival: Sequence[str] | None, fill: Callable[[Path, int], None]) -> str:
    """The yardstick is `tar | zstd -1`, without any packet's header."""
    source = new_source(stage)
    fill(source, size)
    stage.size = sum(path.stat().st_size for path in source.rglob("*") if path.is_file())
    packed = int(run("sh", "-c", 'tar -c --sort=name "$0" | zstd -1 | wc -c', source.name, folder=source.parent))
    deliver(stage, source, sending=["--compress"], hosts=HOSTS)
    check(stage.sender.json()["fetchedBytes"] == 0, "hosts with the same need were served alone")
    figures = judge(stage, source, 1.1 * packed / stage.size, None if rival is None else ("--compress",))
    return f"{figures}; zstd -1 {packed / stage.size:.4f}"


@SUITE.scenario("tree-jdk", True, source=None)
@SUITE.scenario("tree-zoneinfo", source=Path("/usr/share/zoneinfo"))
def real_tree(stage: Stage, source: Path | None) -> str:
    source = source or jdk()
    deliver(stage, source)
    check_equal(source, stage.folder(1))
    paths = list(source.rglob("*"))
    return f"{len(paths)} entries, of which {sum(path.is_symlink() for path in paths)} are links"


@SUITE.scenario("link-escape")
def link_escape(stage: Stage) -> str:
    """Links that lead out of --out arrive. Then the sender has folders and files of their names."""
    source, outside = new_source(stage, file=100), stage.lan.data / "outside"
    outside.mkdir()
    (outside / "kept").write_text("as it was")
    shutil.copytree(outside, stage.lan.data / "witness/outside")
    links = {"absolute": outside, "relative": Path("../../outside"), "single": outside / "kept"}
    for name, target in links.items():
        (source / name).symlink_to(target)
    (source / "twin").hardlink_to(source / "file")
    deliver(stage, source)
    check_equal(source, stage.folder(1))
    for name in links:
        (source / name).unlink()
        file = source / name if name == "single" else source / name / "kept"
        file.parent.mkdir(exist_ok=True)
        file.write_text("new bytes")
    stage.offer(source, "--serve")
    check(stage.receive(1, "--overwrite").end(3).said("is a symbolic link"), "the link was not named")
    stage.receive(1, "--overwrite", "--delete").end()
    check_equal(source, stage.folder(1))
    check_equal(outside, stage.lan.data / "witness")
    return "nothing outside has changed"


@SUITE.scenario("files-1m-memory", True, count=1_000_000)
@SUITE.scenario("files-100k-memory", True, count=100_000)
def many_files_in_memory(stage: Stage, count: int) -> str:
    with crowd(stage, 1) as stage:
        stage.commands[1] = list(stage.commands[0])
        return many_files(stage, count, None)


@SUITE.scenario("files-100k", True, count=100_000, most=2)
def many_files(stage: Stage, count: int, most: float | None) -> str:
    """The time runs from the sender's start to its end. rsync flushes nothing, so `sync` follows it."""
    source = new_source(stage)
    for number in range(count):
        folder = source / f"{number // 10_000}/{number // 100}"
        if number % 100 == 0:
            folder.mkdir(parents=True)
        (folder / f"file-{number}.txt").write_bytes(random.randbytes(random.randrange(2000)))
    for command in stage.commands.values():
        command.insert(1, "-Xmx512m")
    run("sync", "-f", source)
    start = time.monotonic()
    deliver(stage, source)
    seconds = time.monotonic() - start
    check_equal(source, stage.folder(1))
    if most is None:
        shutil.rmtree(stage.folder(1))
    bare = rsync(stage, source, [1])[1]
    start = time.monotonic()
    run("sync", "-f", source)
    flushed = bare + time.monotonic() - start
    memory = f"{stage.sender.peak_megabytes:.0f} + {stage.receivers[1].peak_megabytes:.0f} MB"
    figures = f"{seconds:.1f} s, memory {memory}; rsync {bare:.1f} s, and {flushed:.1f} s with sync"
    check(most is None or seconds <= most * flushed, figures)
    return figures


@contextmanager
def loop_device(file: Path) -> Iterator[Path]:
    device = Path(run("losetup", "--find", "--show", file))
    try:
        yield device
    finally:
        run("losetup", "--detach", device)


@contextmanager
def mounted(place: Path, *command: object) -> Iterator[Path]:
    place.mkdir(parents=True, exist_ok=True)
    run(*command, place)
    try:
        yield place
    finally:
        run("umount", "--lazy", place)


@contextmanager
def new_disk(stage: Stage, place: Path, make: str, mount: str = "mount") -> Iterator[Path]:
    """Mounts a new file system of 64 MB, and yields its image."""
    image = stage.lan.data / "disk.img"
    run("truncate", "--size", "64MB", image)
    run(make, image)
    with loop_device(image) as device, mounted(place, mount, device):
        yield image


def refused(stage: Stage, receiver: Process, cause: str) -> None:
    """Checks that a receiver ends with a cause before a file's worth of data has left."""
    check(receiver.end(3).said(cause), f"'{cause}' was not said, but: {receiver.last_words()}")
    stage.size = MB
    check(stage.cost() < 0.5, f"{stage.cost():.1f} MB were sent before '{cause}'")
    stage.sender.kill()


@SUITE.scenario("device")
def device(stage: Stage) -> str:
    size, target = 8 << 20, stage.lan.data / "target.img"
    write_random(stage.file, size)
    os.truncate(stage.file, size // 2)
    os.truncate(stage.file, size)
    write_random(target, size)
    with loop_device(stage.file) as source, loop_device(target) as disk:
        stage.offer(source, "--serve")
        check(stage.receive(1, out=disk).end(3).said("--device"), "the flag was not named")
        for receiver in [stage.receive(1, "--device", out=disk), stage.receive(2)]:
            receiver.end()
        check(same_bytes(stage.file, target), "the device has other bytes")
        check(same_bytes(stage.file, stage.folder(2) / source.name), "the file has other bytes")
    return "from a loop device to another, and to a file"


@SUITE.scenario("power-cut")
def power_cut(stage: Stage) -> str:
    """A copy of a mounted disk's image has only what was flushed. Few files and many are flushed in different ways."""
    with new_disk(stage, stage.lan.data / "disk", "mkfs.ext4") as image:
        for host, count in ((1, 3), (2, 400)):
            source = new_source(stage, **{f"file-{number}": 20_000 for number in range(count)})
            stage.offer(source)
            stage.receive(host, out=stage.lan.data / f"disk/{host}").end()
            remains = shutil.copy(image, stage.lan.data / f"remains-{host}.img")
            stage.sender.end()
            with loop_device(remains) as disk, mounted(stage.lan.data / "rebooted", "mount", disk) as place:
                check_equal(source, place / str(host))
    return "3 and 400 files survive"


@SUITE.scenario("exfat")
def exfat(stage: Stage) -> str:
    with new_disk(stage, stage.folder(1), "mkfs.exfat", "mount.exfat-fuse"):
        source = new_source(stage, Makefile=MB, large=2 * MB)
        deliver(stage, source)
        copy = shutil.copytree(source, stage.lan.data / "before")
        write_random(source / "large", 2 * MB)
        for name, cause in (("makefile", "another name"), ("a:b", "no such name")):
            write_random(source / name, MB)
            stage.offer(source)
            refused(stage, stage.receive(1, "--overwrite"), cause)
            (source / name).unlink()
            run("diff", "-r", copy, stage.folder(1) / "source")
        stage.offer(stage.folder(1) / "source")
        stage.receive(2).end()
        run("diff", "-r", copy, stage.folder(2) / "source")
    return "names that clash or cannot be are refused; files from FUSE arrive"


@SUITE.scenario("odd-places")
def odd_places(stage: Stage) -> str:
    """An ordinary user receives into a setgid folder, a folder of mode 555, and a mount point."""
    source, out = new_source(stage), stage.folder(1)
    for name in ("closed", "mount", "shared"):
        (source / name).mkdir()
        write_random(source / name / "file", 1000)
        (out / "source" / name).mkdir(parents=True)
    (source / "closed/file").chmod(0o444)
    (source / "closed").chmod(0o555)
    (source / "shared").chmod(0o2775)
    stage.lan.data.chmod(0o755)
    stage.commands[1] = [*AS_NOBODY, "java", "-jar", shutil.copy(builds.jar(), stage.lan.data)]
    with mounted(out / "source/mount", "mount", "-t", "tmpfs", "-o", "size=2m", "none"):
        run("chown", "-R", f"{NOBODY}:{NOBODY}", out)
        os.chown(out / "source/shared", NOBODY, 4242)
        (out / "source/shared").chmod(0o2775)
        (out / "source/closed").chmod(0o555)
        deliver(stage, source)
        check_equal(source, out)
        check((out / "source/shared/file").stat().st_gid == 4242, "the file has not its folder's group")
        write_random(source / "mount/large", 5 * MB)
        stage.offer(source)
        refused(stage, stage.receive(1), "not enough space")
    foreign = stage.lan.data / "foreign"
    foreign.mkdir()
    with mounted(stage.folder(2), "bindfs", "--force-user=root", "--perms=a+rwX", foreign):
        stage.offer(source)
        check(stage.receive(1, out=stage.folder(2)).end().said("cannot set the time"), "there was no warning")
        run("diff", "-r", source, foreign / "source")
    return "they arrive; too little room is refused; a foreign mount gets a warning"


@SUITE.scenario("growing-file")
def growing_file(stage: Stage) -> str:
    source = new_source(stage, first=MB, log=1000, rest=MB)
    stage.offer(source)
    with (source / "log").open("ab") as log:
        log.write(b"one more line\n")
    check(stage.receive(1).end(1).said("source/log"), "the receiver did not name the file")
    check(stage.sender.end(3).said("source/log"), "the sender did not name the file")
    (source / "log").unlink()
    run("diff", "-r", source, stage.folder(1) / "source")
    return "it is named, and the rest arrives"


@SUITE.scenario("pipe-interrupted")
def pipe_interrupted(stage: Stage) -> str:
    """Ctrl-C goes to the whole pipeline, so the sender's input ends at the same moment."""
    shell = ("setsid", "bash", "-c", 'trap : INT; { echo begun; exec sleep 60; } | "$@"', "-")
    stage.commands[0] = [*shell, *stage.commands[0]]
    stage.offer("-")
    receiver = stage.receive(1, out="-")
    until(receiver.out.read_text, "the first line")
    os.killpg(stage.sender.pid, signal.SIGINT)
    stage.sender.end(130)
    receiver.end(1)
    return "the receiver exits 1"
