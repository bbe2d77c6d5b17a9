"""Bad input, limits, and who may call."""

import pytest

from phrasewright.service.guard import Access

PHRASES = "/v1/models/default/phrases"
POSTS = [
    "/v1/models",
    "/v1/midi",
    *(
        f"/v1/models/default/{name}"
        for name in ("phrases", "write", "count", "options", "trace", "check")
    ),
]
BAD_BODIES = [
    b"{",
    b"[]",
    b"null",
    b"\xff\xfe{\x00}\x00",
    b"n=3",
    b'{"start": "\\ud800"}',
    b'{"\\udc00": 1}',
    b'{"temperature": NaN}',
    b'{"temperature": "nan"}',
    b'{"temperature": 1e999}',
    b'{"length": %b}' % (b"9" * 5000),
    b'{"length": "%b"}' % (b"9" * 5000),
    b'{"seed": 18446744073709551616}',
    b"[" * 100_000,
    b'{"start": %b}' % (b"[" * 1000 + b"]" * 1000),
    b'{"at": {"1": %b}}' % (b"[" * 1000 + b"]" * 1000),
    b'{"path": "book.txt"}',
]


@pytest.mark.parametrize("route", POSTS)
def test_a_bad_body_is_bad_input(client, refusal, route):
    for body in BAD_BODIES:
        refusal(client.post(route, content=body), 422, "bad_input")


@pytest.mark.parametrize(
    ("route", "body", "field", "cure"),
    [
        (PHRASES, {"lenght": 5}, "lenght", "Did you mean length?"),
        (PHRASES, {"length": 251}, "length", "250"),
        (PHRASES, {"max_copy": 3}, "max_copy", "at least 4"),
        (PHRASES, {"contains": ["we"] * 9}, "contains", "at most 8"),
        (PHRASES, {"format": "midi"}, "format", "melodies"),
        (f"{PHRASES}?pieces=maybe", {}, "pieces", "boolean"),
        ("/v1/models/default/options", {}, "position", "missing"),
        ("/v1/models/default/check", {"text": " "}, "text", "no words"),
        ("/v1/midi", {"phrases": [["fox"]]}, "phrases", "C4:1"),
        ("/v1/models", {}, "text", "exactly one"),
        ("/v1/models", {"text": "a", "sample": "sotu"}, "sample", "exactly one"),
        ("/v1/models", {"sample": "../book.txt"}, "sample", "sotu"),
        ("/v1/models", {"sequences": [["two words"]]}, "sequences", "white space"),
        ("/v1/models", {"text": "a", "length": 3}, "length", "at least 4"),
    ],
)
def test_an_error_names_the_field_and_the_cure(client, refusal, route, body, field, cure):
    error = refusal(client.post(route, json=body), 422, "bad_input")
    assert error["field"] == field
    assert cure in error["message"]
    assert "--" not in error["message"]


def test_errors_suggestions_and_notes_name_fields_and_not_flags(client):
    error = client.post(PHRASES, json={"contains": "the peece"}).json()["error"]
    assert '`contains = "the peece"`' in error["message"]
    assert '`contains = "the peace"`' in error["suggestions"][0]["message"]
    [note] = client.post(PHRASES, json={"at": {"2": ["we", "zebra"]}}).json()["notes"]
    assert '`at = "2=we|zebra"`' in note


@pytest.mark.parametrize("query", ["", "position=x&length=1", "position=999999&length=1"])
def test_a_bad_passage(client, refusal, query):
    reply = client.get(f"/v1/models/default/passage?{query}")
    assert refusal(reply, 422, "bad_input")["field"] == "position"


@pytest.mark.parametrize("type", ["", "text/plain", "application/x-www-form-urlencoded"])
def test_json_is_read_whatever_its_type(client, type):
    reply = client.post(PHRASES, content=b'{"n": 2}', headers={"Content-Type": type})
    assert len(reply.json()["phrases"]) == 2


def test_a_bad_form(connect, refusal):
    client = connect(upload_files=2)
    for type in "multipart/form-data", "multipart/form-data; boundary=b":
        for body in b"", b"rubbish", b"--b\r\nContent-Type: text/plain\r\n\r\nx\r\n--b--":
            reply = client.post("/v1/models", content=body, headers={"Content-Type": type})
            refusal(reply, 422, "bad_input")
    file = ("files", ("a.txt", b"a"))
    for files in [("files", (None, "book.txt"))], [file] * 3, [file, ("ngram", ("a.txt", b"3"))]:
        refusal(client.post("/v1/models", files=files), 422, "bad_input")


def test_a_form_cut_short_anywhere_is_refused(client, refusal):
    part = b'--b\r\nContent-Disposition: form-data; name="files"; filename="a"\r\n\r\nA b.\r\n'
    body, type = 2 * part + b"--b--", {"Content-Type": "multipart/form-data; boundary=b"}
    for size in range(len(part), len(body)):
        refusal(client.post("/v1/models", content=body[:size], headers=type), 422, "bad_input")
    assert client.post("/v1/models", content=body, headers=type).status_code == 202


def test_a_form_may_have_a_long_text(client):
    reply = client.post("/v1/models", files={"text": (None, "Red fox runs. " * 100_000)})
    assert reply.status_code == 202


def test_a_saved_model_is_named_as_one(client, model, refusal, tmp_path):
    model.save(tmp_path / "book.model")
    files = {"files": ("book.model", (tmp_path / "book.model").read_bytes())}
    error = refusal(client.post("/v1/models", files=files), 422, "bad_input")
    assert "book.model is a saved model" in error["message"]


def test_health_answers_head(client):
    assert client.head("/health").status_code == 200


def test_unknown_routes_methods_and_models(client, refusal):
    for path in "/v1/nothing", "/docs/nothing", "/page/nothing.js", "/page/%2e%2e/pyproject.toml":
        refusal(client.get(path), 404, "not_found")
    for id in "0123456789abcdef", "%2e%2e", "%00", "x" * 5000:
        refusal(client.get(f"/v1/models/{id}"), 404, "not_found")
        refusal(client.delete(f"/v1/models/{id}"), 404, "not_found")
        refusal(client.post(f"/v1/models/{id}/phrases"), 404, "not_found")
    refusal(reply := client.put("/v1/models"), 405, "not_allowed")
    assert reply.headers["allow"] == "GET, POST"
    refusal(client.delete("/v1/models/default"), 403, "forbidden")


def test_a_large_body_is_refused_whether_or_not_it_states_its_size(connect, refusal):
    client = connect(body_bytes=100, text_bytes=200, upload_bytes=300)
    assert client.get("/v1/limits").json()["body_bytes"] == 100
    assert client.post(PHRASES, content=b" " * 100).status_code == 200
    refusal(client.post(PHRASES, content=b" " * 101), 413, "too_large")
    refusal(client.post(PHRASES, content=iter([b" " * 60] * 2)), 413, "too_large")
    refusal(client.post("/v1/models", json={"text": "a" * 200}), 413, "too_large")
    refusal(client.post("/v1/models", files={"files": b"a" * 300}), 413, "too_large")
    form = b'--b\r\nContent-Disposition: form-data; name="files"; filename="a"\r\n\r\n'
    type = {"Content-Type": "multipart/form-data; boundary=b"}
    reply = client.post("/v1/models", content=iter([form, b"a" * 300]), headers=type)
    refusal(reply, 413, "too_large")


def test_streams_are_counted(connect, refusal):
    refusal(connect(streams=0).post(PHRASES, json={"format": "jsonl"}), 429, "busy")
    client = connect(streams=1)
    for start, status in ("nothing", 422), ("we", 200), ("we", 200):
        assert client.post(PHRASES, json={"format": "jsonl", "start": start}).status_code == status


def test_prefer_turns_a_refusal_into_200(client, refusal):
    reply = client.post(PHRASES, json={"n": 0}, headers={"Prefer": "status=200"})
    assert refusal(reply, 200, "bad_input")["field"] == "n"


@pytest.mark.parametrize(
    ("headers", "allowed"),
    [
        ({}, True),
        ({"Host": "127.0.0.1:9000"}, True),
        ({"Host": "[::1]:8000"}, True),
        ({"Host": "Studio.Test"}, True),
        ({"Origin": "http://localhost:8000"}, True),
        ({"Origin": "https://proxy.test", "Sec-Fetch-Site": "same-origin"}, True),
        ({"Host": "other.test", "Origin": "http://other.test"}, False),
        ({"Host": "localhost.other.test"}, False),
        ({"Host": "127.0.0.1.other.test"}, False),
        ({"Host": "["}, False),
        ({"Origin": "http://other.test"}, False),
        ({"Origin": "http://localhost:3000"}, False),
        ({"Origin": "null"}, False),
        ({"Sec-Fetch-Site": "cross-site"}, False),
    ],
)
def test_other_sites_cannot_call(connect, headers, allowed):
    reply = connect(access=Access(hosts=("studio.test",))).post(PHRASES, headers=headers)
    assert reply.status_code == (200 if allowed else 403)
    assert "access-control-allow-origin" not in reply.headers


def test_a_link_from_another_site_opens_the_page(client):
    reply = client.get("/", headers={"Sec-Fetch-Site": "cross-site"})
    assert reply.headers["content-type"].startswith("text/html")
    assert "default-src 'self'" in reply.headers["content-security-policy"]
    assert client.get("/page/index.html").content == reply.content


def test_a_key_guards_the_api_and_cors_admits_one_site(connect, refusal):
    client = connect(access=Access("secret", origins=("https://friend.test",)))
    assert [client.get(path).status_code for path in ("/", "/health")] == [200, 200]
    for wrong in b"", b"secret", b"Bearer secre", b"Basic secret", b"Bearer \xff":
        refusal(client.get("/v1/models", headers={"Authorization": wrong}), 401, "unauthorized")
    friend, key = {"Origin": "https://friend.test"}, {"Authorization": "Bearer secret"}
    asking = {
        "Access-Control-Request-Method": "POST",
        "Access-Control-Request-Headers": "authorization, content-type",
    }
    replies = [
        client.options(PHRASES, headers=friend | asking),
        client.post(PHRASES, headers=friend | key),
        client.post(PHRASES, headers=friend),
    ]
    assert [reply.status_code for reply in replies] == [200, 200, 401]
    assert {r.headers["access-control-allow-origin"] for r in replies} == {"https://friend.test"}
    refusal(client.post(PHRASES, headers=key | {"Origin": "https://other.test"}), 403, "forbidden")
