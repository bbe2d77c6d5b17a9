"""The service mounted in another app, and behind a real proxy."""

import re
import subprocess
from pathlib import Path

import httpx2
import pytest
from fastapi import APIRouter, FastAPI
from fastapi.testclient import TestClient

from phrasewright import BadInput, create_app
from phrasewright.service import app
from phrasewright.service.guard import Access

KEY = {"Authorization": "Bearer secret"}
DOCS = Path(__file__).parents[3] / "docs" / "api.md"
NGINX = """daemon off; master_process off; pid nginx.pid; events {}
http {
  access_log off;
  client_body_temp_path t; proxy_temp_path t; fastcgi_temp_path t;
  uwsgi_temp_path t; scgi_temp_path t;
  server { listen unix:strips; STRIPS }
  server { listen unix:keeps; KEEPS }
}"""


def assert_works_under(prefix, client):
    for page in "/", "/docs":
        reply = client.get(prefix + page)
        links = re.findall(r'(?:src|href)="([^"#]+)"', reply.text)
        assert len(links) > 3
        for link in links:
            assert reply.url.join(link).path.startswith(f"{prefix}/")
            assert client.get(reply.url.join(link)).status_code == 200, link
    assert client.get(f"{prefix}/openapi.json").json()["servers"] == [{"url": prefix}]
    phrases = f"{prefix}/v1/models/default/phrases"
    assert client.post(phrases).status_code == 401
    assert (
        len(client.post(phrases, json={"n": 3, "format": "jsonl"}, headers=KEY).text.split("\n"))
        == 4
    )
    upload = {"files": ("a.txt", b"Red fox. " * 200_000)}
    added = client.post(f"{prefix}/v1/models", files=upload, headers=KEY)
    assert client.delete(added.headers["location"], headers=KEY).status_code == 204


def test_a_mounted_app_works_and_every_route_wants_its_key(model, refusal, tmp_path, monkeypatch):
    monkeypatch.setenv("PHRASEWRIGHT_HOME", str(tmp_path))
    site = FastAPI()
    site.mount("/tools/phrases", create_app(model, api_key="secret"))
    with TestClient(site) as client:
        assert_works_under("/tools/phrases", client)
        paths = client.get("/tools/phrases/openapi.json").json()["paths"]
        del paths["/health"]
        for path, methods in paths.items():
            for method in methods:
                address = "/tools/phrases" + path.replace("{id}", "default")
                refusal(client.request(method, address, content=b"{"), 401, "unauthorized")


def test_an_app_without_a_key_answers_to_any_name_but_not_to_other_sites(model):
    client = TestClient(create_app(model, cors=["https://Friend.test/"]), "http://mine.test")
    for origin, status in ("http://mine.test", 200), ("https://friend.test", 200), ("null", 403):
        assert client.get("/v1/models", headers={"Origin": origin}).status_code == status
    with pytest.raises(BadInput, match="not empty"):
        create_app(model, api_key="")


def test_a_route_made_without_care_wants_the_key_too(connect, monkeypatch):
    (careless := APIRouter()).get("/extra")(lambda: 1)
    monkeypatch.setattr(app, "_ROUTERS", [careless])
    client = connect(access=Access("secret"))
    assert (client.get("/extra").status_code, client.get("/extra", headers=KEY).json()) == (401, 1)


def test_the_proxy_of_the_manual(serve, program, book, until, tmp_path, monkeypatch):
    nginx, flags = program("nginx"), ["--root-path", "/phrases", "--api-key", "secret"]
    [location] = re.findall(r"```nginx\n(.*?)```", DOCS.read_text("utf-8"), re.S)
    monkeypatch.chdir(tmp_path)  # the path of a socket must be short
    with serve(tmp_path, book, *flags, "--form", "folded", "--access-log") as direct:
        own = str(direct.base_url).rstrip("/")
        strips = location.replace("http://127.0.0.1:8000", own)
        assert f"{own}/;" in strips
        settings = NGINX.replace("STRIPS", strips).replace("KEEPS", strips.replace(f"{own}/", own))
        Path("nginx.conf").write_text(settings)
        with subprocess.Popen([nginx, "-p", tmp_path, "-c", "nginx.conf", "-e", "stderr"]) as proxy:
            try:
                until(lambda: Path("nginx.pid").exists() or proxy.poll() is not None)
                for socket in "strips", "keeps":
                    transport = httpx2.HTTPTransport(uds=socket)
                    with httpx2.Client(
                        base_url="http://localhost", transport=transport, timeout=120
                    ) as client:
                        assert_works_under("/phrases", client)
            finally:
                proxy.terminate()
        line = r'\d{4}-\d\d-\d\dT[\d:+-]+ \S+ "GET /" 200 [\d.]+ ms\n'
        assert re.fullmatch(line, direct.process.stdout.readline())
