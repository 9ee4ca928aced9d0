"""The second thread works while the first is in the solver, and at no other time."""

import threading

import pytest

from lian_engine import assign, memory
from lian_engine.clock import OutOfTime, abandoned_at, check_time, or_left_behind
from lian_engine.cores import side_by_side
from tests.engine.proteins import measure

PATIENCE = 60  # seconds, after which a thread that was never let on fails the test


@pytest.fixture(autouse=True)
def no_memory_limit(monkeypatch):
    monkeypatch.setattr(memory, "limit_in_megabytes", lambda: None)


def test_the_other_work_goes_on_while_the_solver_runs():
    has_run = threading.Event()
    assert side_by_side(lambda: or_left_behind(lambda: has_run.wait(PATIENCE)), has_run.set) == (True, None)


def test_without_a_call_to_the_solver_it_waits_until_the_first_has_ended():
    has_run = threading.Event()
    assert side_by_side(lambda: has_run.wait(0.2), has_run.set) == (False, None)
    assert has_run.is_set()


def test_it_stops_at_its_next_look_at_the_clock_once_the_solver_is_back():
    has_begun, is_back, has_gone_on = threading.Event(), threading.Event(), threading.Event()

    def solving():
        or_left_behind(lambda: has_begun.wait(PATIENCE))
        is_back.set()
        return has_gone_on.wait(0.2)

    def other():
        has_begun.set()
        is_back.wait(PATIENCE)
        check_time()
        has_gone_on.set()

    assert side_by_side(solving, other) == (False, None)
    assert has_gone_on.is_set()


def test_the_other_work_goes_by_the_callers_clock_and_its_fault_reaches_the_caller():
    with abandoned_at(0.0), pytest.raises(OutOfTime):
        side_by_side(lambda: None, check_time)


def test_under_a_memory_limit_there_is_no_second_thread_and_the_answer_is_the_same(monkeypatch):
    job = measure(lost=0.4, junk=0.3).job
    with_two = assign(job)
    monkeypatch.setattr(memory, "limit_in_megabytes", lambda: 4000)
    assert side_by_side(threading.get_ident, threading.get_ident) == (threading.get_ident(),) * 2
    with_one = assign(job)
    assert (with_one.residues, with_one.notices) == (with_two.residues, with_two.notices)
