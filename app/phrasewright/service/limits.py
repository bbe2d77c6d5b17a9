"""What the service refuses, beyond the limits of a model."""

from dataclasses import dataclass

from phrasewright.limits import MAX_CONSTRAINTS, MAX_CONTAINS, MAX_LENGTH, MAX_MIDI_PHRASES


@dataclass(frozen=True)
class Limits:
    """The most that the service accepts.

    `upload_bytes` is for a body sent as a form, `text_bytes` for a corpus sent as JSON, and
    `body_bytes` for any other request. `write_n` is a third as much for each step of effort
    above 3. `queued_builds`, `stored_models` and `stored_bytes` count for all the workers that
    share a folder; the other counts are for each worker.
    """

    upload_bytes: int = 100_000_000
    upload_files: int = 5_000
    text_bytes: int = 20_000_000
    body_bytes: int = 2_000_000
    n: int = 10_000
    streamed_n: int = 1_000_000
    midi_n: int = MAX_MIDI_PHRASES
    write_n: int = 60
    length: int = MAX_LENGTH
    contains: int = MAX_CONTAINS
    constraints: int = MAX_CONSTRAINTS
    request_seconds: float = 30
    queued_builds: int = 8
    build_seconds: float = 1800
    stored_models: int = 100
    stored_bytes: int = 20_000_000_000
    loaded_models: int = 4
    light_requests: int = 2
    light_seconds: float = 0.08
    medium_seconds: float = 2
    heavy_requests: int = 2
    waiting_requests: int = 256
    waiting_seconds: float = 60
    streams: int = 8
