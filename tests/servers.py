"""A real `harweb serve`, with its broker and workers, for tests and benchmarks."""

import os
import socket
import subprocess
import sys
import time
import urllib.request
from pathlib import Path
from urllib.parse import quote

ROOT = Path(__file__).resolve().parents[1]


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def wait_until(condition, what, timeout_s=120):
    deadline = time.monotonic() + timeout_s
    while not (answer := condition()):
        assert time.monotonic() < deadline, f"Gave up waiting for {what}"
        time.sleep(0.1)
    return answer


def database_url(database):
    """Write a Django connection's settings as a URL."""
    if "sqlite" in database["ENGINE"]:
        return f"sqlite:///{database['NAME']}"
    login = f"{database['USER']}:{quote(database['PASSWORD'])}"
    return f"postgres://{login}@{database['HOST']}:{database['PORT']}/{database['NAME']}"


class Server:
    def __init__(self, data_dir, *arguments, **environment):
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.arguments = arguments or ("--workers", "1")
        self.environment = {
            **os.environ,
            "HARWEB_DATA_DIR": str(data_dir),
            "HARWEB_WEB_PROCESSES": "1",
            **environment,
        }
        self.log = Path(data_dir).parent / f"{Path(data_dir).name}-{self.port}.log"
        self.process = None

    def start(self):
        command = [sys.executable, ROOT / "manage.py", "serve", "--port", str(self.port)]
        with self.log.open("a") as log:
            self.process = subprocess.Popen(
                [*command, *self.arguments], env=self.environment, stdout=log, stderr=log
            )
        path = "/sign-in/" if self.arguments[:2] == ("--workers", "0") else "/healthz"
        wait_until(lambda: self.answers(path), "the server to start")
        return self

    def answers(self, path="/healthz"):
        assert self.process.poll() is None, self.log.read_text()
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        try:
            return direct.open(self.url + path, timeout=10).status == 200
        except OSError:
            return False

    def stop(self):
        self.process.terminate()
        self.process.wait(30)

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        self.stop()
        print(self.log.read_text())
        self.log.unlink()
