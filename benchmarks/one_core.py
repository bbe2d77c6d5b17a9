"""Keeps mddcore to one thread, for a race against a baseline that has one."""

from mddcore import machine


def use_one_core() -> None:
    machine.MAX_THREADS = 1
