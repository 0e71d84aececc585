"""Long runs: other threads, progress, and the ways to stop."""

import ctypes
import ctypes.util
import os
import platform
import signal
import threading

import numpy as np
import pytest

import boxwise
from support import DISC, ENDLESS, assert_area


def solve_endless(**options):
    return boxwise.solve(ENDLESS, boxes=False, **{"timeout": 60, **options})


def test_a_time_limit():
    result = solve_endless(timeout=0.2)
    assert (result.status, result.cause) == ("limit", "time")
    assert_area(result, gap=17)


def test_another_thread_runs_meanwhile_and_stops_the_search():
    is_running, stop = threading.Event(), threading.Event()
    threading.Thread(target=lambda: (is_running.wait(), stop.set()), daemon=True).start()
    result = solve_endless(signal=stop, on_progress=lambda _: is_running.set())
    assert result.status == "cancelled"
    assert_area(result, gap=17)


def test_ctrl_c_gives_what_is_proved():
    reports = []

    def press_once(progress):
        reports.append(progress)
        if len(reports) == 1:
            threading.Thread(target=os.kill, args=(os.getpid(), signal.SIGINT)).start()

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        result = solve_endless(on_progress=press_once)
    finally:
        signal.signal(signal.SIGINT, previous)
    assert result.status == "cancelled"
    assert 0 < reports[0].result.volume.inner <= result.volume.inner
    assert_area(result, gap=17)


def test_a_callback_that_fails_ends_the_search():
    with pytest.raises(ZeroDivisionError):
        solve_endless(on_batch=lambda _: 1 / 0)
    for thread in threading.enumerate():
        if thread.name == "boxwise":
            thread.join(30)
            assert not thread.is_alive()


def test_progress_is_shown_and_erased(capsys, monkeypatch):
    monkeypatch.setattr("boxwise._progress._QUIET_SECONDS", 0)
    for progress in (None, True):
        stop = threading.Event()
        solve_endless(progress=progress, signal=stop, on_progress=lambda _, stop=stop: stop.set())
        shown = capsys.readouterr().err
        assert ("Area between" in shown) is bool(progress)
    assert shown.split("\r")[-2].isspace()


def test_batches_add_up_to_the_result():
    batches = []
    result = boxwise.solve(DISC, onBatch=lambda batch: batches.append((threading.current_thread(), batch)))
    assert {thread for thread, _ in batches} == {threading.current_thread()}
    inner = np.concatenate([batch.boxes for _, batch in batches if batch.kind == "inner"])
    assert np.diff(inner).prod(axis=1).sum() == pytest.approx(result.volume.inner)


@pytest.mark.skipif(platform.machine() != "x86_64", reason="the modes' numbers are those of x86-64")
@pytest.mark.parametrize("mode", [0x400, 0x800, 0xC00])
def test_another_librarys_rounding_changes_nothing(mode):
    problem = "var x in [0, 3]\nexp(x/3) = 1.7*sin(x)"
    expected = boxwise.solve(problem).roots
    library = ctypes.CDLL(ctypes.util.find_library("m"))
    library.fesetround(mode)
    try:
        found, kept = boxwise.solve(problem).roots, library.fegetround()
    finally:
        library.fesetround(0)
    assert len(found) == 2
    assert (found, kept) == (expected, mode)
