"""An attribute is computed once, and never keeps a thread or a child waiting for nothing."""

import os
import threading
import time

import pytest

from engine.support import lazy
from engine.support.lazy import computed_once

from support import at_once


class Holder:
    def __init__(self, compute):
        self.compute = compute

    @computed_once
    def value(self):
        return self.compute()


def test_threads_wait_for_one_computation():
    calls = []
    holder = Holder(lambda: calls.append(time.sleep(0.02)) or "done")
    assert at_once(lambda _: holder.value, range(4)) == ["done"] * 4
    assert (len(calls), lazy._locks) == (1, {})


def test_instances_do_not_wait_for_each_other():
    both_computing = threading.Barrier(2, timeout=30)
    assert sorted(at_once(lambda _: Holder(both_computing.wait).value, range(2))) == [0, 1]


def test_a_failure_is_not_remembered():
    holder = Holder((answers := []).pop)
    with pytest.raises(IndexError):
        _ = holder.value
    answers.append(7)
    assert (holder.value, holder.value) == (7, 7)


def test_a_forked_child_does_not_wait_for_a_thread_of_its_parent(monkeypatch):
    from_child = []

    def fork_meanwhile():
        holder.compute = lambda: "child"
        with monkeypatch.context() as patch:
            patch.setattr(os, "getpid", lambda: 0)
            child = threading.Thread(target=lambda: from_child.append(holder.value), daemon=True)
            child.start()
            child.join(30)
        assert from_child == ["child"]

    holder = Holder(fork_meanwhile)
    assert holder.value == "child"
