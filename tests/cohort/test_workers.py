import os

import psutil

from ecg_dashboard.cohort.workers import run_orders


def answer(order):
    print("A library that talks.")
    if order.get("die"):
        os._exit(1)
    return {"process": os.getpid()}


def test_a_process_that_dies_costs_only_its_order():
    answers = dict(run_orders(answer, [{}, {"die": True}, {}, {}], 2))
    assert [answers[index] is None for index in range(4)] == [False, True, False, False]
    assert not any(psutil.pid_exists(own["process"]) for own in answers.values() if own)


def test_two_orders_go_to_two_processes():
    assert len({own["process"] for _, own in run_orders(answer, [{}, {}], 2)}) == 2
