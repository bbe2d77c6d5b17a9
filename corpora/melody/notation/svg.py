"""Engrave a melody with Verovio."""

import threading
from functools import cache
from pathlib import Path
from typing import Any

from corpora.errors import missing_extra
from corpora.melody.notation.musicxml import note_id, to_musicxml
from corpora.melody.notation.score import Score

_SCALE = 40  # percent, which makes a staff 29 pixels high
_FOUR_BARS = 640  # pixels; in less, lines break wherever they must
_OPTIONS = {
    "scale": _SCALE,
    "adjustPageHeight": True,
    "pageHeight": 60_000,
    "header": "none",
    "footer": "none",
    "minLastJustification": 0.3,
    "svgViewBox": True,
    "svgRemoveXlink": True,
    "xmlIdChecksum": True,
    **{f"pageMargin{side}": 20 for side in ("Top", "Bottom", "Left", "Right")},
}
_lock = threading.Lock()


@cache
def _toolkit() -> Any:
    try:
        import verovio
    except ImportError:
        raise missing_extra("Staff notation", "Verovio") from None
    verovio.enableLog(verovio.LOG_OFF)
    # Its default path to its fonts is known only to the thread that imported it.
    toolkit = verovio.toolkit(False)
    toolkit.setResourcePath(str(Path(verovio.__file__).parent / "data"))
    return toolkit


def to_svg(score: Score, width: int) -> str:
    """One picture, about `width` pixels wide, with the ids of `to_musicxml`."""
    music = to_musicxml([score], marked=False).decode()
    breaks = "encoded" if width >= _FOUR_BARS else "auto"
    with _lock:
        toolkit = _toolkit()
        toolkit.setOptions(_OPTIONS | {"pageWidth": width * 100 // _SCALE, "breaks": breaks})
        toolkit.loadData(music)
        return str(toolkit.renderToSVG(1))


def played_ids(score: Score) -> list[str]:
    """The id of the head of each note, as played: those of a repeat come twice."""
    return [
        note_id(strain, index)
        for strain in score.strains()
        for _ in range(1 + strain.repeated)
        for index, (pitch, _) in enumerate(strain.steps)
        if pitch is not None
    ]
