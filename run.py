"""Builds graphopt into ./.venv, and runs a job. The tour and the tests need only a C++ compiler."""

from __future__ import annotations

import argparse
import os
import re
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
TOOLS = ROOT / ".venv" / ("Scripts" if sys.platform == "win32" else "bin")
ENVIRONMENT = {**os.environ, "PATH": f"{TOOLS}{os.pathsep}{os.environ.get('PATH', '')}"}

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
    if status := subprocess.call([program, *command[1:]], cwd=ROOT, env=ENVIRONMENT):
        sys.exit(status)


def pip_install(*arguments: str) -> None:
    call("python", "-m", "pip", "install", "--quiet", *arguments)


def prepare() -> None:
    if not shutil.which("python", path=TOOLS):
        venv.create(TOOLS.parent, with_pip=True)
    pip_install("pip>=25.1")  # the first that reads dependency groups


def tour() -> None:
    pip_install(".[estimators,frames,plot]")
    call("python", "docs/examples/tour.py")


def build_wheel(native: Path) -> Path:
    """Builds from the sdist, as users do, and leaves the library and its C++ tests in `native`."""
    dist, source = ROOT / "dist", ROOT / "build" / "source"
    for folder in (dist, source, native):
        shutil.rmtree(folder, ignore_errors=True)
    build = ("python", "-m", "build", "--no-isolation", f"--outdir={dist}")
    call(*build, "--sdist")
    call("python", "-m", "tarfile", "--extract", next(dist.glob("*.tar.gz")), source)
    settings = (f"-Cbuild-dir={native}", "-Ccmake.define.GRAPHOPT_TESTS=ON")
    call(*build, "--wheel", *settings, next(source.iterdir()))
    return next(dist.glob("*.whl"))


def test() -> None:
    pip_install("--group", "build", "--group", "test")
    native, prefix, consumer = (ROOT / "build" / name for name in ("native", "prefix", "consumer"))
    wheel = build_wheel(native)
    pip_install(f"{wheel}[all]")
    pip_install("--force-reinstall", "--no-deps", str(wheel))

    call("ctest", "--test-dir", native, "--build-config", "Release", "--output-on-failure")
    call("cmake", "--install", native, "--prefix", prefix, "--component", "library")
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
    pip_install("--group", "build")
    wheel = build_wheel(ROOT / "build" / "native")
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
    ENVIRONMENT.update(WINEPREFIX=str(ROOT / "build" / "wine"), WINEDEBUG="-all")
    call("wine", "wineboot", "--init")  # tests that start together would each try to
    for name, flags in PORTS.items():
        folder = ROOT / "build" / name
        call("cmake", "-GNinja", "-B", folder, "-DGRAPHOPT_TESTS=ON", *flags)
        call("cmake", "--build", folder)
        call("ctest", "--test-dir", folder, "--output-on-failure", "--parallel")


def docs() -> None:
    pip_install("--group", "docs", ".[all]", "scikit-image")
    call("python", "-m", "sphinx", "--fail-on-warning", "docs", "build/site")


def main() -> None:
    jobs = {
        "tour": tour,
        "test": test,
        "docs": docs,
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
