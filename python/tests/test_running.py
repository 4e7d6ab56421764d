"""Other threads go on during a run, Ctrl-C stops it, and a forked process can make its own."""

import itertools
import multiprocessing
import signal
import subprocess
import sys
import threading
from collections.abc import Iterator
from typing import Any

import numpy as np
import pytest

import unsalt

# With a tolerance of zero and a functional that is all but kinked, this run would go on and on. The signal comes
# from another Python thread, which can send it only if the GIL has been released. Python would raise the exception
# after a finished run too, so a profiling hook prints how the compiled function itself ended.
INTERRUPTED_RUN = """
import signal, sys, threading, numpy, unsalt

def watch(frame, event, function):
    if function is unsalt._native.restore:
        print(event)
        if event == "c_call":
            threading.Timer(0.3, signal.raise_signal, [signal.SIGINT]).start()

signal.signal(signal.SIGINT, signal.default_int_handler)
noisy = unsalt.add_noise(numpy.random.default_rng(1).integers(1, 255, (1500, 1500), numpy.uint8), 0.5)
sys.setprofile(watch)
try:
    unsalt.restore(noisy, preset="paper", method="fr", alpha=1e-12, tolerance=0, max_iterations=10**9)
except KeyboardInterrupt:
    sys.setprofile(None)
    print(unsalt.restore(noisy[:50, :50], preset="paper").report.stop)
"""


def test_ctrl_c_stops_a_run_and_another_can_follow() -> None:
    printed = subprocess.check_output([sys.executable, "-c", INTERRUPTED_RUN], text=True, timeout=300)
    assert printed.split() == ["c_call", "c_exception", "converged"]


def test_frames_are_read_on_the_calling_thread_until_ctrl_c(noisy: Any) -> None:
    readers = []

    def frames() -> Iterator[Any]:
        for count in itertools.count():
            readers.append(threading.current_thread())
            if count == 3:
                signal.default_int_handler(signal.SIGINT, None)
            yield noisy

    with pytest.raises(KeyboardInterrupt):
        unsalt.bad_pixels(frames())
    assert readers == [threading.current_thread()] * 4


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks by default")
def test_a_forked_process_does_not_wait_for_the_threads_of_its_parent(clean: Any, noisy: Any) -> None:
    scores, image = unsalt.score(clean, noisy), unsalt.restore(noisy).image
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(unsalt.score, (clean, noisy)).get(timeout=300) == scores
        assert np.array_equal(pool.apply_async(unsalt.restore, (noisy,)).get(timeout=300).image, image)
