"""Light requests never wait for heavy ones."""

import asyncio
import math
import threading
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest

from mddcore.phrases.deadline import check_time
from phrasewright import Model
from phrasewright.service import lanes
from phrasewright.service.failures import Refusal
from phrasewright.service.limits import Limits

COUNT = "/v1/models/default/count"


@pytest.fixture
def counts(monkeypatch):
    """Makes a count take `temperature` seconds of processor time, and then wait for `release`."""
    clock, counts = threading.local(), SimpleNamespace(begun=[], held=[], release=threading.Event())

    def count(_, temperature=0):
        counts.begun.append(temperature)
        for _ in range(round(100 * temperature)):
            clock.now = getattr(clock, "now", 0) + 0.01
            check_time()
        if temperature > 5:
            counts.held.append(temperature)
            counts.release.wait(60)
        return 7

    time = SimpleNamespace(
        monotonic=lambda: 0, sleep=lambda _: None, thread_time=lambda: getattr(clock, "now", 0)
    )
    monkeypatch.setattr(lanes, "time", time)
    monkeypatch.setattr(Model, "count", count)
    return counts


def test_heavy_requests_take_turns_and_hold_nothing_else_up(connect, refusal, until, request):
    client = connect(light_requests=1, heavy_requests=1, waiting_requests=1)
    counts = request.getfixturevalue("counts")
    with ThreadPoolExecutor(3) as pool:

        def ask(seconds):
            return pool.submit(client.post, COUNT, json={"temperature": seconds})

        try:
            first = ask(10)
            until(lambda: counts.held)
            second = ask(11)
            until(lambda: 11 in counts.begun)
            assert client.post(COUNT, json={"temperature": 1}).json() == {"count": "7"}
            refusal(ask(12).result(), 429, "busy")
            assert client.post(COUNT).json() == {"count": "7"}
            assert client.post("/v1/models/default/phrases", json={"end": "now"}).is_success
            assert counts.held == [10]
        finally:
            counts.release.set()
    assert first.result().json() == second.result().json() == {"count": "7"}
    assert counts.begun.count(10) == 1  # with room in each lane, it never began again
    assert counts.begun.count(11) == 2


@pytest.mark.parametrize(("light_requests", "seconds"), [(0, 3), (1, 0)])
def test_heavy_work_rests_only_while_the_light_lane_is_full(counts, light_requests, seconds):
    limits, naps = Limits(light_requests=light_requests), []
    lanes.time.sleep = naps.append
    turn = lanes.Turn(lanes.make_lanes(limits), limits)
    assert asyncio.run(turn.resume(lambda: Model.count(None, temperature=1))) == 7
    assert sum(naps) == pytest.approx(seconds, abs=0.02)


def test_work_stops_when_its_client_goes(model):
    async def leave():
        return {"type": "http.disconnect"}

    def count_until_stopped():
        for _ in range(10_000):
            model.count()

    limits = Limits(request_seconds=math.inf)
    turn = lanes.Turn(lanes.make_lanes(limits), limits)
    with pytest.raises(Refusal):
        asyncio.run(turn.run(count_until_stopped, SimpleNamespace(receive=leave)))
