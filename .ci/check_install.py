"""Installs a wheel or a git URL in a new, read-only environment, and uses it from elsewhere.

python .ci/check_install.py dist/phrasewright-0.2.0-py3-none-any.whl
python .ci/check_install.py "git+file://$PWD"
"""

import json
import os
import re
import socket
import subprocess
import sys
import tempfile
import time
import venv
from pathlib import Path
from urllib.error import URLError
from urllib.request import ProxyHandler, Request, build_opener

# Root ignores file permissions unless it gives up that power.
AS_A_USER = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []
STARTUP_SECONDS = 180


def install(target: str, folder: Path) -> Path:
    venv.create(folder)
    pip = [sys.executable, "-m", "pip", "--python", folder / "bin" / "python"]
    subprocess.run([*pip, "install", "--quiet", target], check=True)
    [packages] = folder.glob("lib/python*/site-packages")
    for name in "corpora", "mddcore", "phrasewright":
        assert (packages / name / "py.typed").exists(), name
    for name in "app", "web", "tests", "benchmarks":
        assert not (packages / name).exists(), name
    subprocess.run(["chmod", "-R", "a-w", folder], check=True)
    return folder / "bin" / "phrasewright"


def check_write(command: list, place: dict) -> list[str]:
    output = subprocess.check_output([*command, "write", "-n", "3", "--seed", "1"], **place)
    phrases = output.decode().splitlines()
    assert len(phrases) == 3, phrases
    print(*phrases, sep="\n")
    return phrases


def check_serve(command: list, place: dict, phrases: list[str]) -> None:
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]

    def fetch(path: str, body: bytes | None = None) -> str:
        headers = {"Content-Type": "application/json"}
        request = Request(f"http://127.0.0.1:{port}/{path}", body, headers)
        with build_opener(ProxyHandler({})).open(request, timeout=60) as reply:
            return reply.read().decode()

    with subprocess.Popen([*command, "serve", "--port", str(port)], **place) as server:
        try:
            deadline = time.monotonic() + STARTUP_SECONDS
            while True:
                try:
                    fetch("health")
                    break
                except URLError:
                    assert server.poll() is None and time.monotonic() < deadline
                    time.sleep(0.2)
            assets = re.findall(r'(?:src|href)="(page/[^"]+)"', fetch(""))
            assert assets and all(map(fetch, assets))
            reply = json.loads(fetch("v1/models/default/write", b'{"n": 3, "seed": 1}'))
            assert [phrase["text"] for phrase in reply["phrases"]] == phrases
        finally:
            server.terminate()


def main(target: str) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        environment = Path(scratch, "environment")
        command = [*AS_A_USER, install(target, environment)]
        # The user's home is read-only too, as in a hardened container.
        env = {"PATH": os.environ["PATH"], "HOME": str(environment), "PHRASEWRIGHT_HOME": scratch}
        place = {"cwd": scratch, "env": env}
        check_serve(command, place, check_write(command, place))
        assert not list(environment.rglob("*.nbi")), "the install folder was written to"
    print("The installed package writes and serves.")


if __name__ == "__main__":
    main(sys.argv[1])
