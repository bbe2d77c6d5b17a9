"""The OpenAPI document, and the service against it."""

import subprocess
import sys

from filelock import FileLock

from phrasewright.request import Request
from phrasewright.service.guard import Access

CHECKS = (
    "not_a_server_error,status_code_conformance,content_type_conformance,"
    "response_headers_conformance,response_schema_conformance"
)
CONFIG = """
[[operations]]
include-path-regex = "/[{]id[}]/"
parameters = { "path.id" = "default" }
"""


def test_every_body_has_examples_and_every_failure_one_shape(connect):
    document = connect(access=Access("secret")).get("/openapi.json").json()
    schemas = document["components"]["schemas"]
    assert set(schemas["PhrasesRequest"]["properties"]) == {*Request.model_fields, "format"}
    for path, operations in document["paths"].items():
        for method, operation in operations.items():
            assert ("security" in operation) == path.startswith("/v1")
            if method == "post":
                assert operation["requestBody"]["content"]["application/json"]["examples"]
            for status, response in operation["responses"].items():
                if int(status) >= 400:
                    shape = response["content"]["application/json"]["schema"]["$ref"]
                    assert shape.endswith("/ErrorReply")


def test_schemathesis_finds_no_500_and_no_reply_outside_the_schema(serve, book, tmp_path):
    (tmp_path / "schemathesis.toml").write_text(CONFIG)
    # Holding the turn keeps the builds that it asks for in the queue.
    with FileLock(tmp_path / "models" / "v1" / "turn.lock"), serve(tmp_path, book) as client:
        paths = client.get("/openapi.json").json()["paths"]
        command = [
            *(sys.executable, "-m", "schemathesis.cli", "run", f"{client.base_url}/openapi.json"),
            *("--checks", CHECKS, "--phases", "examples,fuzzing", "--max-examples", "20"),
            *("--seed", "1", "--generation-database", "none", "--no-color"),
            *("--suppress-health-check", "all", "--request-timeout", "120"),
        ]
        result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr
    assert f"Tested: {sum(map(len, paths.values()))}" in result.stdout
