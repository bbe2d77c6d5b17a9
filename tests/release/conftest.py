import shutil

import pytest

from tests.release import probes


@pytest.fixture(scope="session", params=probes.RELEASES, ids=lambda path: path.name)
def release(request, tmp_path_factory):
    """A copy of a release's fixtures, so that no test can alter the originals."""
    return shutil.copytree(request.param, tmp_path_factory.mktemp("release") / request.param.name)


@pytest.fixture(scope="module")
def call(release):
    """Calls a server whose folder is the one that the release's server left."""
    with probes.serving(release / "folded.model", release / "service") as call:
        yield call
