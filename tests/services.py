"""Throw-away PostgreSQL and Redis servers on loopback.

`python -m tests.services COMMAND...` runs a command with both, named to the tests by
HARWEB_TEST_DATABASE_URL and HARWEB_TEST_REDIS_URL.
"""

import os
import secrets
import shutil
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

import psycopg
import redis

from tests.servers import Running, free_port, wait_until


def postgres_programs():
    """Return the folder with `initdb`, which Debian keeps off the PATH, or None."""
    initdb = shutil.which("initdb") or max(
        Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None
    )
    return Path(initdb).parent if initdb else None


def are_installed():
    return bool(postgres_programs() and shutil.which("redis-server"))


class Postgres:
    """Its user and first database are both called harweb. It flushes to disk only if `durable`."""

    def __init__(self, durable=False):
        self.port, self.password, self.durable = free_port(), secrets.token_hex(8), durable
        self.url = f"postgres://harweb:{self.password}@127.0.0.1:{self.port}/harweb"
        # PostgreSQL refuses to run as root.
        self._user = "nobody" if os.geteuid() == 0 else None

    def __enter__(self):
        assert postgres_programs(), "PostgreSQL is not installed. `.ci/run` installs it."
        self._folder = Path(tempfile.mkdtemp(prefix="harweb-postgres-", dir="/tmp"))
        (self._folder / "password").write_text(self.password)
        for path in (self._folder, self._folder / "password") if self._user else ():
            shutil.chown(path, self._user)
        options = "-D data -U harweb --pwfile password -A scram-sha-256 --locale C.UTF-8 --no-sync"
        assert self._run("initdb", *options.split()).wait() == 0, self._log()
        self.start()
        self._connect().execute("CREATE DATABASE harweb").connection.close()
        return self

    def __exit__(self, *_):
        self.crash()
        shutil.rmtree(self._folder)

    def start(self):
        options = f"-D data -p {self.port} -h 127.0.0.1 -c unix_socket_directories="
        self._process = self._run("postgres", *options.split(), "-c", f"fsync={int(self.durable)}")
        wait_until(self._answers, "PostgreSQL to start")

    def crash(self):
        """End it with no checkpoint, so that its next start has to recover."""
        self._process.send_signal(signal.SIGQUIT)
        self._process.wait()

    def _run(self, program, *arguments):
        with (self._folder / "log").open("a") as log:
            return subprocess.Popen(
                [postgres_programs() / program, *arguments],
                cwd=self._folder,
                user=self._user,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
            )

    def _log(self):
        return (self._folder / "log").read_text()

    def _connect(self):
        return psycopg.connect(self.url, dbname="postgres", autocommit=True)

    def _answers(self):
        assert self._process.poll() is None, self._log()
        try:
            self._connect().close()
        except psycopg.OperationalError:
            return False
        return True


class Redis(Running):
    def __init__(self):
        self.port, self.password = free_port(), secrets.token_hex(8)
        self.url = f"redis://:{self.password}@127.0.0.1:{self.port}/0"
        options = f"--bind 127.0.0.1 --port {self.port} --requirepass {self.password}"
        log = Path(tempfile.gettempdir()) / f"harweb-redis-{self.port}.log"
        super().__init__(["redis-server", *options.split(), "--save", ""], os.environ, log)

    def __exit__(self, *_):
        self.stop()
        self.log.unlink()

    def start(self):
        super().start()
        wait_until(self._answers, "Redis to start")
        return self

    def _answers(self):
        assert self.process.poll() is None, self.log.read_text()
        try:
            return redis.Redis.from_url(self.url).ping()
        except redis.ConnectionError:
            return False


def main(command):
    with Postgres() as database, Redis() as broker:
        urls = {"HARWEB_TEST_DATABASE_URL": database.url, "HARWEB_TEST_REDIS_URL": broker.url}
        return subprocess.call(command, env=os.environ | urls)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
