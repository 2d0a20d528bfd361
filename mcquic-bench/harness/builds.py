"""The jars, JVMs and compiled programs that the scripts run. What has to be built is built once, in ~/.cache/mcquic."""

import fcntl
import hashlib
import os
import re
import shutil
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path

from harness.lan import BENCH, Failed, check

ROOT = BENCH.parent
CACHE = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "mcquic"
COMMAND_JAR = "mcquic-examples/target/mcquic.jar"
SOURCES = BENCH / "src/main/java/io/mcquic/bench/race"
MAVEN = ("mvn", "-B", "-q", "--no-transfer-progress")

AERON_OPENS = [f"--add-opens=java.base/{package}=ALL-UNNAMED" for package in ("jdk.internal.misc", "sun.nio.ch")]
# NAKs without the back-off that a large group needs.
AERON_LAN = [
    "-Daeron.receiver.group.consideration=FORCE_FALSE",
    "-Daeron.nak.multicast.max.backoff=100us",
    "-Daeron.retransmit.unicast.linger=1ms",
    "-Daeron.max.resend=256",
]


def run(*command: object, folder: Path = ROOT) -> str:
    """Returns a command's output."""
    done = subprocess.run(list(map(str, command)), cwd=folder, capture_output=True, text=True, check=False)
    check(done.returncode == 0, f"{command[0]} failed: {done.stdout}{done.stderr}".strip())
    return done.stdout.strip()


def cached(name: str, make: Callable[[Path], object]) -> Path:
    """Returns a folder of the cache, which `make` fills if it is not there yet."""
    folder, partial = CACHE / name, CACHE / f"{name}.partial"
    CACHE.mkdir(parents=True, exist_ok=True)
    with (CACHE / f"{name}.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not folder.exists():
            print(f"making {folder}", file=sys.stderr)
            shutil.rmtree(partial, ignore_errors=True)
            partial.mkdir()
            make(partial)
            partial.rename(folder)
    return folder


def jar(version: str = "") -> Path:
    """Returns the command's jar: MCQUIC_JAR or the working tree's, the one at a path, or that of a commit."""
    if not version or version.endswith(".jar"):
        path = Path(version or os.environ.get("MCQUIC_JAR") or ROOT / COMMAND_JAR).resolve()
        check(path.is_file(), f"{path} is absent; build it with: mvn -Dquick -DskipTests package")
        return path
    try:
        commit = run("git", "rev-parse", "--verify", f"{version}^{{commit}}")
    except Failed:
        raise Failed(f"{version} is neither a jar nor a commit of this clone (git fetch --unshallow?)") from None

    def build(folder: Path) -> None:
        tree = folder / "tree"
        tree.mkdir()
        run("git", "archive", "-o", tree / "tree.tar", commit)
        run("tar", "xf", "tree.tar", folder=tree)
        run(*MAVEN, "-Dquick", "-Dmaven.test.skip", "-pl", "mcquic-examples", "-am", "package", folder=tree)
        (tree / COMMAND_JAR).rename(folder / "mcquic.jar")
        shutil.rmtree(tree)

    return cached(commit, build) / "mcquic.jar"


def java_25() -> str:
    home = os.environ.get("JAVA25_HOME")
    found = [Path(home, "bin/java")] if home else sorted(Path("/usr/lib/jvm").glob("*25*/bin/java"))
    check(found and found[0].exists(), "JDK 25 is not in /usr/lib/jvm; set JAVA25_HOME")
    return str(found[0])


def library(group: str, artifact: str, pom: Path, version_property: str, classifier: str = "") -> str:
    """Returns the class path of a library and its dependencies, in the version that a POM names."""
    version = re.findall(rf"<{version_property}>(.+?)<", pom.read_text())[0]

    def fetch(folder: Path) -> None:
        (folder / "pom.xml").write_text(
            "<project><modelVersion>4.0.0</modelVersion><groupId>a</groupId><artifactId>a</artifactId>"
            f"<version>1</version><dependencies><dependency><groupId>{group}</groupId>"
            f"<artifactId>{artifact}</artifactId><version>{version}</version><classifier>{classifier}</classifier>"
            "</dependency></dependencies></project>"
        )
        goal = "org.apache.maven.plugins:maven-dependency-plugin:3.11.0:copy-dependencies"
        run(*MAVEN, goal, f"-DoutputDirectory={folder}", folder=folder)

    return ":".join(map(str, sorted(cached(f"{artifact}-{version}", fetch).glob("*.jar"))))


def aeron() -> str:
    return library("io.aeron", "aeron-all", BENCH / "pom.xml", "aeron.version")


def netty() -> str:
    platform = "linux-aarch_64" if os.uname().machine == "aarch64" else "linux-x86_64"
    return library("io.netty", "netty-transport-native-epoll", ROOT / "pom.xml", "netty.version", platform)


def program(class_path: object, *classes: str) -> list[str]:
    """Compiles classes of io.mcquic.bench.race, and returns the JVM's arguments that run the first."""
    files = [SOURCES / f"{name}.java" for name in classes]
    key = hashlib.sha256(b"".join(file.read_bytes() for file in files) + str(class_path).encode()).hexdigest()[:16]
    options = ("--release", 17, "-encoding", "UTF-8", "-proc:none", "-cp", class_path or ".")
    folder = cached(f"{classes[0]}-{key}", lambda out: run("javac", *options, "-d", out, *files))
    return ["-cp", f"{folder}:{class_path}" if class_path else str(folder), f"io.mcquic.bench.race.{classes[0]}"]
