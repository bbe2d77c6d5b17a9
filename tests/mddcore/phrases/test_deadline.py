"""Light work is refused a long pass, and never waits behind another thread's."""

import threading

import pytest

from mddcore.phrases.deadline import Heavy, lightly, once, watched_by
from tests.app.oracle import FORMS, build


@pytest.mark.parametrize("form", FORMS)
def test_a_pass_is_refused_until_it_is_at_hand(form):
    model = build([list("abacabbcaacbcabcbbacca")], length=7, ngram=2, max_copy=4, form=form)
    with lightly(10), pytest.raises(Heavy):
        model.generate(seed=1)
    with lightly(10_000):
        expected = model.generate(seed=1)
    with lightly(0):
        assert model.generate(seed=1) == expected


class Slow:
    def __init__(self):
        self.begun, self.may_end, self.made = threading.Event(), threading.Event(), 0

    @once
    def value(self):
        self.begun.set()
        assert self.may_end.wait(20)
        self.made += 1
        return self.made


def test_one_instance_at_work_holds_up_only_those_who_choose_to_wait_for_it():
    slow, other = Slow(), Slow()
    threads = [threading.Thread(target=lambda: slow.value) for _ in range(2)]
    for thread in threads:
        thread.start()
    slow.begun.wait()
    other.may_end.set()
    assert other.value == 1
    with lightly(10**9), pytest.raises(Heavy):
        _ = slow.value
    with watched_by(lambda: 1 / 0), pytest.raises(ZeroDivisionError):
        _ = slow.value
    slow.may_end.set()
    for thread in threads:
        thread.join()
    assert slow.value == slow.made == 1
