"""A call among threads, signals and forks. The benchmark measures how fast."""

import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import dmkp
import pytest
from support import SMALL, hard_job, packing


def run_script(text, **more):
    head = "import os, dmkp\nfrom support import *\n"
    return subprocess.Popen(
        [sys.executable, "-c", head + text], cwd=Path(__file__).parent, text=True, **more
    )


def test_a_callback_sees_progress_and_can_stop_the_job():
    seen = []

    def watch(progress):
        seen.append(progress)
        assert dmkp.solve(**SMALL, threads=1).profit == 62
        return len(seen) == 2

    plan = dmkp.solve(**hard_job(), time_limit=300, threads=1, progress=watch)
    assert plan.stopped_by == "interrupt" and seen[0].round < seen[1].round
    assert 0 < seen[1].value <= plan.profit <= plan.upper_bound <= seen[1].bound


def test_an_error_in_the_callback_comes_through():
    def fail(progress):
        raise ValueError("--mine")

    with pytest.raises(ValueError, match="^--mine$"):
        dmkp.solve(**hard_job(), time_limit=300, progress=fail)
    assert dmkp.solve(**SMALL).profit == 62


def test_another_thread_runs_while_no_python_code_is_called():
    job, solving, ticks = hard_job(), threading.Event(), []

    def tick():
        while not solving.wait(0.005):
            ticks.append(sys._current_frames()[threading.main_thread().ident].f_code.co_name)

    thread = threading.Thread(target=tick)
    thread.start()
    dmkp.solve(**job, time_limit=1)
    solving.set()
    thread.join()
    assert ticks.count("run") >= 5


def test_threads_solve_side_by_side():
    with ThreadPoolExecutor(3) as pool:
        plans = list(pool.map(lambda _: dmkp.solve(**hard_job(), max_rounds=3), range(3)))
    assert packing(plans[0]) == packing(plans[1]) == packing(plans[2])


def test_ctrl_c_ends_a_call_and_the_next_one_works():
    script = """
import signal
signal.signal(signal.SIGINT, signal.default_int_handler)
told = []
def tell(progress):
    if not told:
        told.append(print("solving", flush=True))
try:
    dmkp.solve(**hard_job(), time_limit=3000, progress=tell)
except KeyboardInterrupt:
    print(dmkp.solve(**SMALL).profit)
"""
    with run_script(script, stdout=subprocess.PIPE) as process:
        try:
            assert process.stdout.readline() == "solving\n"
            process.send_signal(signal.SIGINT)
            assert process.communicate(timeout=60)[0] == "62\n"
        finally:
            process.kill()


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_calls_work_after_fork():
    script = """
import numpy, signal
def work():
    # So many are scanned in parallel.
    plan = dmkp.solve(weights=numpy.arange(1, 600_000), capacities=[7])
    return plan.profit, packing(dmkp.solve(**hard_job(), max_rounds=2))
before = work()
if os.fork() == 0:
    signal.alarm(200)
    os._exit(work() != before)
assert os.wait()[1] == 0 and work() == before
"""
    assert run_script(script).wait() == 0
