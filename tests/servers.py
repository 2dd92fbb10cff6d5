"""A real `harweb serve`, with its broker and workers, for tests and benchmarks."""

import http.client
import json
import os
import signal
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import closing, suppress
from pathlib import Path
from urllib.parse import quote

import psutil

ROOT = Path(__file__).resolve().parents[1]
HARWEB = (sys.executable, str(ROOT / "manage.py"))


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


def has_ended(process):
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def kill(*processes):
    """SIGKILL them all at one moment, as a power cut would."""
    for number in (signal.SIGSTOP, signal.SIGKILL):
        for process in processes:
            with suppress(psutil.NoSuchProcess):
                process.send_signal(number)
    wait_until(lambda: all(map(has_ended, processes)), "the killed processes to end")


class Running:
    """A command in the background, with its output in a log."""

    def __init__(self, command, environment, log):
        self.command, self.environment, self.log = command, environment, log
        self.process = None

    def start(self):
        with self.log.open("a") as log:
            self.process = psutil.Popen(
                self.command,
                env=self.environment,
                cwd=self.log.parent,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
            )
        return self

    def family(self, word=""):
        """Return the command's process and its descendants, or those with a word in their name."""
        found = []
        for process in (self.process, *self.process.children(recursive=True)):
            with suppress(psutil.NoSuchProcess):
                if word in process.name():
                    found.append(process)
        return found

    def stop(self):
        if self.process.poll() is None:
            self.process.terminate()
            self.process.wait(60)

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        self.stop()
        print(self.log.read_text())
        self.log.unlink()


class Server(Running):
    def __init__(self, data_dir, *arguments, program=HARWEB, **environment):
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.arguments = arguments or ("--workers", "1")
        own = {"HARWEB_DATA_DIR": str(data_dir), "HARWEB_WEB_PROCESSES": "1"}
        super().__init__(
            [*program, "serve", "--port", str(self.port), *self.arguments],
            {**os.environ, **own, **environment},
            Path(data_dir).parent / f"{Path(data_dir).name}-{self.port}.log",
        )
        self.program = program

    def start(self):
        super().start()
        path = "/sign-in/" if self.arguments[:2] == ("--workers", "0") else "/healthz"
        try:
            wait_until(lambda: self.answers(path), "the server to start")
        except BaseException:
            self.__exit__()
            raise
        return self

    def answers(self, path="/healthz"):
        assert self.process.poll() is None, self.log.read_text()
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        try:
            return direct.open(self.url + path, timeout=10).status == 200
        except (OSError, http.client.HTTPException):
            return False

    def harweb(self, *arguments):
        """Run another command on this server's data."""
        return run_command([*self.program, *arguments], self.environment)

    def admin_api(self):
        self.harweb("user", "demo-admin", "--admin").check_returncode()
        return Api(self.port, self.harweb("token", "demo-admin").stdout.strip())


def run_command(command, environment):
    done = subprocess.run(
        list(map(str, command)),
        env=environment,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        check=False,
    )
    print(done.stderr, end="")
    return done


def harweb(data_dir, *arguments, program=HARWEB, **environment):
    environment = {**os.environ, "HARWEB_DATA_DIR": str(data_dir), **environment}
    return run_command([*program, *arguments], environment)


class RefusalError(Exception):
    def __init__(self, status, text):
        super().__init__(f"{status}: {text}")
        self.status = status


class Api:
    """Calls /api/v1/ on loopback. A reply that is not a success raises `RefusalError`."""

    def __init__(self, port, token):
        self.port, self.token = port, token

    def __call__(self, method, path, body=None):
        return json.loads(self.send(method, path, body) or "null")

    def send(self, method, path, body=None):
        is_raw = isinstance(body, bytes)
        headers = {
            "Authorization": f"Token {self.token}",
            "Content-Type": "application/octet-stream" if is_raw else "application/json",
        }
        content = body if is_raw or body is None else json.dumps(body)
        with closing(http.client.HTTPConnection("127.0.0.1", self.port, timeout=120)) as line:
            line.request(method, f"/api/v1/{path}", content, headers)
            reply = line.getresponse()
            text = reply.read()
        if reply.status >= 300:
            raise RefusalError(reply.status, text.decode())
        return text
