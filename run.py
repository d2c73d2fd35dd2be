"""Builds graphopt into ./.venv, and then runs the tour or the tests. Needs only a C++ compiler."""

from __future__ import annotations

import argparse
import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
TOOLS = ROOT / ".venv" / "bin"
ENVIRONMENT = {**os.environ, "PATH": f"{TOOLS}{os.pathsep}{os.environ.get('PATH', '')}"}


def call(*command: str | Path) -> None:
    print("+", *command, flush=True)
    if status := subprocess.call(command, cwd=ROOT, env=ENVIRONMENT):
        sys.exit(status)


def pip_install(*arguments: str) -> None:
    call("python", "-m", "pip", "install", "--quiet", *arguments)


def prepare() -> None:
    if not (TOOLS / "python").exists():
        venv.create(TOOLS.parent, with_pip=True)
    pip_install("pip>=25.1")  # the first that reads dependency groups


def tour() -> None:
    pip_install(".[estimators,frames,plot]")
    call("python", "docs/examples/tour.py")


def test() -> None:
    pip_install("--group", "build", "--group", "test")
    # The tests run on a wheel built from the sdist, which is what users install.
    shutil.rmtree(ROOT / "dist", ignore_errors=True)
    call("python", "-m", "build", "--no-isolation")
    wheel = next((ROOT / "dist").glob("*.whl"))
    pip_install(f"{wheel}[all]")
    pip_install("--force-reinstall", "--no-deps", str(wheel))

    native, prefix, consumer = (ROOT / "build" / name for name in ("native", "prefix", "consumer"))
    call("cmake", "-GNinja", "-B", native, "-DGRAPHOPT_TESTS=ON", "-DCMAKE_CXX_FLAGS_RELEASE=-O1")
    call("cmake", "--build", native)
    call("ctest", "--test-dir", native, "--output-on-failure")
    call("cmake", "--install", native, "--prefix", prefix)
    call("cmake", "-GNinja", "-Stests/consumer", "-B", consumer, f"-DCMAKE_PREFIX_PATH={prefix}")
    call("cmake", "--build", consumer)
    call("ctest", "--test-dir", consumer, "--output-on-failure")
    call("python", "-m", "pytest", "-q", "--numprocesses=2", "--dist=loadfile")


def races() -> None:
    pip_install("--group", "build")
    folder = ROOT / "build" / "races"
    flags = ("-DCMAKE_BUILD_TYPE=None", "-DCMAKE_CXX_FLAGS=-O1 -g1", "-DGRAPHOPT_SANITIZE=thread")
    call("cmake", "-GNinja", "-B", folder, "-DGRAPHOPT_TESTS=ON", *flags)
    call("cmake", "--build", folder)
    # Without address randomisation, which older ThreadSanitizers cannot cope with.
    call("setarch", "-R", "ctest", "--test-dir", folder, "--output-on-failure")


def main() -> None:
    jobs = {"tour": tour, "test": test, "races": races}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("job", choices=jobs)
    job = jobs[parser.parse_args().job]
    prepare()
    job()


if __name__ == "__main__":
    main()
