"""Whatever interrupts a call, the process stays usable."""

import inspect
import subprocess
import sys
import textwrap
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import graphopt as go
from calls import numbers_of, valid_calls

LONG_CALLS = {
    function: arguments
    for function, arguments in valid_calls(size=80, side=80).items()
    if "progress" in inspect.signature(function).parameters
}
posix_only = pytest.mark.skipif(sys.platform == "win32", reason="forks, or sends itself signals")
each_long_call = pytest.mark.parametrize("function", LONG_CALLS, ids=lambda f: f.__name__)


def run_apart(code):
    """In a process of its own, which must then solve a problem and exit cleanly."""
    script = "import os, signal, threading, numpy as np, graphopt as go\n" + textwrap.dedent(code)
    script += "\nprint(go.graphical_lasso(np.eye(200) + 0.5, 0.1).converged)"
    done = subprocess.run(
        [sys.executable, "-c", script],
        cwd=Path(__file__).parents[1],
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert done.returncode == 0, done.stderr
    *printed, usable = done.stdout.split()
    assert usable == "True"
    return printed


@each_long_call
def test_an_exception_in_the_progress_callback_reaches_the_caller(function):
    def fail(state):
        assert state.done >= 0
        raise ZeroDivisionError

    expected = numbers_of(function(**LONG_CALLS[function]))
    with pytest.raises(ZeroDivisionError):
        function(**LONG_CALLS[function], progress=fail)
    assert np.array_equal(numbers_of(function(**LONG_CALLS[function])), expected)


@each_long_call
def test_progress_shows_a_bar(function, capsys):
    function(**LONG_CALLS[function], progress=True)
    assert "it/s" in capsys.readouterr().err


def test_calls_from_several_threads_give_the_serial_answers():
    def call(function):
        return numbers_of(function(**LONG_CALLS[function]))

    expected = list(map(call, LONG_CALLS))
    with ThreadPoolExecutor(4) as pool:
        for found, wanted in zip(pool.map(call, list(LONG_CALLS) * 2), expected * 2, strict=True):
            np.testing.assert_allclose(found, wanted, atol=1e-9)


# A signal that a call ignores is handled when it returns, which would look like stopping. So this
# handler raises only once it has run three times within one call of the compiled module.
INTERRUPTED = """
    import linecache
    seen = []
    def handle(number, frame):
        if "_core." in linecache.getline(frame.f_code.co_filename, frame.f_lineno):
            seen.append((frame, frame.f_lasti))
            if seen[-3:] == seen[-1:] * 3:
                seen.clear()
                raise KeyboardInterrupt
    def interrupted(call):
        done = threading.Event()
        def press():
            while not done.wait(0.02):
                os.kill(os.getpid(), signal.SIGINT)
        presser = threading.Thread(target=press)
        presser.start()
        try:
            call()
            print("finished")
        except KeyboardInterrupt:
            print("stopped")
        done.set()
        presser.join()
    signal.signal(signal.SIGINT, handle)
    rng = np.random.default_rng(0)
    data, image = rng.normal(size=(30, 900)), rng.random((700, 700))
    seeds = rng.integers(1, 900, image.shape) * (rng.random(image.shape) < 0.01)
"""


@posix_only
def test_ctrl_c_stops_calls_that_would_run_for_minutes():
    calls = """
    for call in (
        lambda: go.graphical_lasso(np.corrcoef(data.T), 1e-5),
        lambda: go.scale_free(np.corrcoef(data.T), 1e-5),
        lambda: go.random_walker(image, seeds, return_probabilities=False, solver="multigrid"),
        lambda: go.graph_cut(image, seeds),
        lambda: go.learn_network(rng.normal(size=(20000, 900)), correlation="kendall"),
    ):
        interrupted(call)
    """
    assert run_apart(INTERRUPTED + calls) == ["stopped"] * 5


@posix_only
def test_the_ctrl_c_test_notices_a_call_that_ignores_signals():
    deaf = """
    control = go._core.Control
    go._core.Control = lambda threads, progress, main_thread: control(threads, progress, False)
    interrupted(lambda: go.random_walker(image, seeds % 9))
    """
    assert run_apart(INTERRUPTED + deaf) == ["finished"]


@pytest.mark.parametrize(
    "call",
    [
        "go.graphical_lasso(np.eye(30) + 1, 0.2)",
        "go.graphical_lasso(np.eye(30) + 1, 0.2, progress=lambda state: time.sleep(0.001))",
        "go.scale_free(np.corrcoef(np.random.rand(600, 30)), 1e-5)",  # for minutes, in the BLAS
        "go.random_walker(np.random.rand(200, 200), np.diag(np.arange(200) % 3))",
    ],
)
def test_the_process_exits_cleanly_while_daemon_threads_work(call):
    assert run_apart(f"""
        import time
        def work():
            while True:
                {call}
        for _ in range(2):
            threading.Thread(target=work, daemon=True).start()
        time.sleep(0.3)
        print("leaving")
    """) == ["leaving"]


@posix_only
def test_calls_work_after_a_fork():
    assert run_apart("""
        from calls import numbers_of, valid_calls
        calls = valid_calls(size=102, side=80)
        def answers():
            return np.concatenate([numbers_of(f(**arguments)) for f, arguments in calls.items()])
        expected = answers()
        if os.fork() == 0:
            os._exit(0 if np.allclose(answers(), expected) else 1)
        print(os.wait()[1])
    """) == ["0"]


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_an_allocation_that_fails_raises_memory_error():
    outcomes = run_apart("""
        import resource
        from calls import valid_calls
        calls, big = valid_calls(size=300, side=1500), np.eye(2500) + 0.2
        go.scale_free(**calls[go.scale_free])  # the BLAS takes its buffers before the cap
        on_images = (go.random_walker, go.grid_cut, go.alpha_expansion)
        work = [lambda f=f: f(**calls[f]) for f in on_images]
        work += [lambda: go.graphical_lasso(big, 0.1), lambda: go.scale_free(big[:800, :800], 0.1)]
        for room in (5e6, 30e6):
            for call in work:
                mapped = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
                resource.setrlimit(resource.RLIMIT_AS, (mapped + int(room), resource.RLIM_INFINITY))
                try:
                    call()
                    outcome = "fitted"
                except MemoryError:
                    outcome = "refused"
                resource.setrlimit(resource.RLIMIT_AS, (resource.RLIM_INFINITY,) * 2)
                print(outcome)
    """)
    assert outcomes.count("refused") >= 6


def test_omp_num_threads_caps_the_default(monkeypatch, capsys):
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    go.show_config()
    assert "threads         1\n" in capsys.readouterr().out


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces this limit")
def test_too_many_labels_or_offsets_are_refused_by_us():
    calls = """
    import resource
    rng = np.random.default_rng(0)
    image, seeds = rng.normal(size=(500, 500)).cumsum(0).cumsum(1), np.zeros((500, 500), int)
    seeds.flat[rng.choice(seeds.size, 1000, replace=False)] = np.arange(1, 1001)
    steps = [(a, b) for a in range(1, 21) for b in range(-20, 21)]
    with open("/proc/self/statm") as sizes:
        in_use = int(sizes.read().split()[0]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_AS, (in_use + 2**28,) * 2)
    for call in (
        lambda: go.segment(image, seeds, mode="objects", n_threads=1),
        lambda: go.grid_cut(image**2, 1, 0.1, offsets=steps),
        lambda: go.alpha_expansion(np.dstack([image, -image]), offsets=steps),
        lambda: go.alpha_expansion(np.broadcast_to(np.uint8(0), (500, 500, 1000))),
        lambda: go.alpha_beta_swap(np.zeros((4, 40000)), n_threads=1),
    ):
        try:
            call()
        except MemoryError as error:
            print("is available" in str(error))
    """
    assert run_apart(calls) == ["True"] * 5
