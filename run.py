"""Builds graphopt into ./.venv, and runs a job. The tour and the tests need only a C++ compiler."""

from __future__ import annotations

import argparse
import os
import re
import shutil
import subprocess
import sys
import tarfile
import time
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
TOOLS = ROOT / ".venv" / ("Scripts" if sys.platform == "win32" else "bin")
NATIVE = ROOT / "build" / "wheel"  # the library, the Python module and the C++ tests
ENVIRONMENT = {
    "NINJA_STATUS": "[%f of %t, after %es] ",
    **os.environ,
    "PATH": f"{TOOLS}{os.pathsep}{os.environ.get('PATH', '')}",
}

PORTS = {
    "windows": ("--toolchain=cmake/windows.toolchain.cmake", "-DGRAPHOPT_PORTABLE_INT128=ON"),
    "aarch64": ("--toolchain=cmake/aarch64.toolchain.cmake",),
    "clang": ("-DCMAKE_CXX_COMPILER=clang++", "-DCMAKE_CXX_FLAGS=-stdlib=libc++"),  # as on macOS
}
PORT_PACKAGES = (
    "g++-mingw-w64-x86-64-posix wine wine64 g++-aarch64-linux-gnu qemu-user"
    " clang libc++-dev libc++abi-dev"
)


def call(*command: str | Path) -> None:
    print("+", *command, flush=True)
    # Windows would look for the program on this process's PATH.
    program = shutil.which(command[0], path=ENVIRONMENT["PATH"])
    if program is None:
        sys.exit(f"{command[0]} is not installed")
    started = time.monotonic()
    if status := subprocess.call([program, *command[1:]], cwd=ROOT, env=ENVIRONMENT):
        sys.exit(status)
    if (seconds := time.monotonic() - started) >= 10:
        print(f"That took {seconds:.0f} s", flush=True)


def pip_install(*arguments: str) -> None:
    call("python", "-m", "pip", "install", "--quiet", *arguments)


def prepare() -> None:
    if not shutil.which("python", path=TOOLS):
        print("Making the environment ./.venv", flush=True)
        venv.create(TOOLS.parent, with_pip=True)
    pip_install("pip>=25.1")  # the first that reads dependency groups


def unpack_changes(archive: Path, folder: Path) -> None:
    """A file that is unchanged keeps its time, so that it is not compiled again."""
    stale = {path for path in folder.rglob("*") if path.is_file()}
    with tarfile.open(archive) as members:
        for member in members:
            if (file := members.extractfile(member)) is not None:
                path, contents = folder / member.name.partition("/")[2], file.read()
                if path not in stale or path.read_bytes() != contents:
                    path.parent.mkdir(parents=True, exist_ok=True)
                    path.write_bytes(contents)
                stale.discard(path)
    for path in stale:
        path.unlink()


def build_wheel() -> Path:
    """Builds from the sdist, as users do. All jobs share this build, and redo only what changed."""
    pip_install("--group", "build")
    dist, source = ROOT / "dist", ROOT / "build" / "source"
    shutil.rmtree(dist, ignore_errors=True)
    build = ("python", "-m", "build", "--no-isolation", f"--outdir={dist}")
    call(*build, "--sdist")
    unpack_changes(next(dist.glob("*.tar.gz")), source)
    print("Compiling. That takes a few minutes the first time, and then seconds.", flush=True)
    settings = (f"build-dir={NATIVE}", "build.targets=_core", "cmake.define.GRAPHOPT_TESTS=ON")
    call(*build, "--wheel", *(f"-C{setting}" for setting in settings), source)
    return next(dist.glob("*.whl"))


def install(extras: str, *more: str) -> None:
    wheel = build_wheel()
    print("Installing graphopt and the packages that this job needs", flush=True)
    pip_install(f"{wheel}[{extras}]", *more)
    pip_install("--force-reinstall", "--no-deps", str(wheel))  # its version may be the same


def tour() -> None:
    install("estimators,frames,plot")
    call("python", "docs/examples/tour.py")


def test() -> None:
    install("all", "--group", "test")
    prefix, consumer = ROOT / "build" / "prefix", ROOT / "build" / "consumer"
    call("cmake", "--build", NATIVE, "--config", "Release")
    call("ctest", "--test-dir", NATIVE, "--build-config", "Release", "--output-on-failure")
    call("cmake", "--install", NATIVE, "--prefix", prefix, "--component", "library")
    call("cmake", "-GNinja", "-Stests/consumer", "-B", consumer, f"-DCMAKE_PREFIX_PATH={prefix}")
    call("cmake", "--build", consumer)
    call("ctest", "--test-dir", consumer, "--output-on-failure")
    call("python", "-m", "pytest", "-q", "--numprocesses=2", "--dist=loadfile")


def oldest() -> None:
    """The Python tests on the least version of each dependency that pyproject.toml declares."""
    declared = (ROOT / "pyproject.toml").read_text(encoding="utf-8")
    declared = declared[declared.index("\ndependencies =") : declared.index("[dependency-groups]")]
    least = re.findall(r'"([\w-]+)>=([\d.]+)"', declared)
    if sys.platform == "win32":
        least = [(name, "2" if name == "numpy" else version) for name, version in least]
    pins = [f"{name}~={version}{'.0' * (2 - version.count('.'))}" for name, version in least]
    wheel = build_wheel()
    folder = ROOT / "build" / "oldest"
    venv.create(folder, clear=True)
    python = folder / TOOLS.name / "python"
    pip = ("python", "-m", "pip", "--python", python, "install", "--quiet", "--only-binary=:all:")
    call(*pip, "--group", "test", f"{wheel}[all]", *pins, "pyarrow<21")  # for NumPy 1
    call(python, "-m", "pytest", "-q", "--numprocesses=2", "--dist=loadfile")


def races() -> None:
    pip_install("--group", "build")
    folder = ROOT / "build" / "races"
    flags = ("-DCMAKE_BUILD_TYPE=None", "-DCMAKE_CXX_FLAGS=-O1 -g1", "-DGRAPHOPT_SANITIZE=thread")
    call("cmake", "-GNinja", "-B", folder, "-DGRAPHOPT_TESTS=ON", *flags)
    call("cmake", "--build", folder)
    # Without address randomisation, which older ThreadSanitizers cannot cope with.
    call("setarch", "-R", "ctest", "--test-dir", folder, "--output-on-failure")


def ports() -> None:
    needed = (
        "x86_64-w64-mingw32-g++-posix",
        "wine",
        "aarch64-linux-gnu-g++",
        "qemu-aarch64",
        "clang++",
    )
    if missing := [program for program in needed if not shutil.which(program)]:
        sys.exit(f"{', '.join(missing)} not found. On Debian: apt-get install {PORT_PACKAGES}")
    pip_install("--group", "build")
    (prefix := ROOT / "build" / "wine").mkdir(parents=True, exist_ok=True)
    ENVIRONMENT.update(WINEPREFIX=str(prefix), WINEDEBUG="-all")
    call("wine", "wineboot", "--init")  # tests that start together would each try to
    for name, flags in PORTS.items():
        folder = ROOT / "build" / name
        call("cmake", "-GNinja", "-B", folder, "-DGRAPHOPT_TESTS=ON", *flags)
        call("cmake", "--build", folder)
        call("ctest", "--test-dir", folder, "--output-on-failure", "--parallel")


def docs() -> None:
    install("all", "--group", "docs")
    call("python", "-m", "sphinx", "--fail-on-warning", "docs", "build/site")


def reference() -> None:
    """Of the C++ library, into build/site/cpp-reference. It needs Doxygen."""
    (ROOT / "build" / "site").mkdir(parents=True, exist_ok=True)
    call("doxygen", "docs/Doxyfile")


def main() -> None:
    jobs = {
        "tour": tour,
        "test": test,
        "docs": docs,
        "reference": reference,
        "oldest": oldest,
        "races": races,
        "ports": ports,
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("job", choices=jobs)
    job = jobs[parser.parse_args().job]
    prepare()
    job()


if __name__ == "__main__":
    main()
