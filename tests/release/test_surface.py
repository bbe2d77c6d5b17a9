"""Every name, parameter, flag, route and field of a release is still there. More may be added."""

import pkgutil

import pytest

from tests.release import probes


@pytest.fixture
def surface(release):
    return {part: set(lines) for part, lines in probes.read(release / "surface.json").items()}


def test_exported_names_with_their_members_and_parameters(surface):
    assert not surface["python"] - probes.python_surface()


def test_names_that_the_docs_gave(surface):
    for name in surface["documented"]:
        pkgutil.resolve_name(name)


def test_commands_and_flags(surface):
    assert not surface["commands"] - probes.command_surface()


def test_fields_that_commands_print(surface, release):
    assert not surface["output"] - probes.output_surface(release)


def test_routes_and_their_fields(surface, call):
    assert not surface["api"] - probes.api_surface(call)


def test_fields_of_replies(surface, call):
    assert not surface["replies"] - probes.reply_surface(call)


def test_keys_of_a_job(surface, tmp_path):
    asked = [*sorted(surface["job_keys"]), "never_a_key", "max_cop"]
    assert probes.job_keys(asked, tmp_path) == surface["job_keys"]


def test_fields_of_a_manifest(surface, release, tmp_path):
    assert not surface["manifest"] - probes.manifest_surface(release, tmp_path / "out")
