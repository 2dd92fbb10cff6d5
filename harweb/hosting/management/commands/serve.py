import errno
import ipaddress
import os
import socket
import threading
from collections.abc import Callable
from functools import partial
from typing import Any

from django.conf import settings
from django.core.management.base import CommandParser
from django.urls import reverse

from harweb.accounts.services import first_admin, sign_in_url
from harweb.commands import HarwebCommand
from harweb.errors import InputError
from harweb.hosting import processes
from harweb.hosting.locks import folder_lock
from harweb.jobs.ledger import start_job
from harweb.jobs.models import Job, State
from harweb.projects.services import create_project
from harweb.web.address import absolute_url, remember_address

DEMO_PROJECT = "Demo workshop"


class Command(HarwebCommand):
    help = "Start the web server, the broker and the workers. Ctrl-C stops them all."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--host", default="127.0.0.1", help="0.0.0.0 lets the network in")
        parser.add_argument("--port", type=int, default=8000)
        parser.add_argument(
            "--workers",
            type=int,
            default=settings.WORKERS,
            metavar="N",
            help="workers for runs (default %(default)s); 0 leaves all jobs to `harweb worker`",
        )
        parser.add_argument("--demo", action="store_true", help="load a simulated workshop, once")
        parser.add_argument(
            "--no-link", action="store_true", help="print no sign-in link, where output is logged"
        )

    def handle(
        self, *, host: str, port: int, workers: int, demo: bool, no_link: bool, **_: Any
    ) -> None:
        if workers < 0:
            raise InputError(f"--workers must be 0 or more, not {workers}.")
        host, port = _free_address(host, port)
        busy = (
            f"harweb is already serving {settings.DATA_DIR} at {absolute_url('/')}. "
            "Stop it, or set HARWEB_DATA_DIR to another folder."
        )
        with folder_lock("serve", refusal=busy):
            processes.log_by_default("INFO" if no_link else "WARNING")
            remember_address(_address(host, port))
            first_page = reverse("compare", args=[_demo_project_id()]) if demo else ""
            greet = partial(self._say, _greeting(no_link, first_page))
            web = processes.web_server(host, port, self._network_environment(host))
            processes.run(
                [web, *processes.workers(workers)],
                beside=[partial(_when_listening, host, port, greet)],
                needed_by_all=processes.embedded_broker(),
            )

    def _network_environment(self, host: str) -> dict[str, str]:
        if ipaddress.ip_address(host).is_loopback or settings.PUBLIC_URL.startswith("https:"):
            return {"HARWEB_ALLOWED_HOSTS": ",".join([*settings.ALLOWED_HOSTS, host])}
        self.note(
            "Other machines can connect, and nothing is encrypted: passwords, tokens and "
            "recordings can be read on the network. Beyond a network that you trust, put an "
            "HTTPS proxy in front and set HARWEB_URL."
        )
        return {"HARWEB_ALLOWED_HOSTS": os.environ.get("HARWEB_ALLOWED_HOSTS") or "*"}

    def _say(self, text: str) -> None:
        self.stdout.write(text)
        self.stdout.flush()


def _greeting(no_link: bool, first_page: str) -> str:
    running = f"harweb is running, with its data in {settings.DATA_DIR}\n"
    if no_link:
        return f"{running}`harweb user NAME --admin` prints a sign-in link."
    if (admin := first_admin()).has_usable_password():
        return f"{running}Sign in at {absolute_url('/')}"
    then = f"&next={first_page}" if first_page else ""
    return (
        f"{running}Open this link to sign in as {admin.username}; it works once:\n\n"
        f"    {sign_in_url(admin)}{then}\n\n"
    )


def _free_address(host: str, port: int) -> tuple[str, int]:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        with socket.create_server((host, port), family=family) as probe:
            return probe.getsockname()[:2]
    except (OSError, OverflowError) as error:
        if getattr(error, "errno", None) == errno.EADDRINUSE:
            problem = f"Port {port} is in use. Pick another with --port, or PORT= for `make run`."
        else:
            problem = f"Cannot listen on {host}, port {port}: {error}. Check --host and --port."
        raise InputError(problem) from None


def _address(host: str, port: int) -> str:
    if ipaddress.ip_address(host).is_unspecified:
        host = socket.gethostname()
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def _when_listening(
    host: str, port: int, then: Callable[[], None], stopping: threading.Event
) -> None:
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    while not stopping.wait(0.2):
        try:
            socket.create_connection((host, port), timeout=1).close()
        except OSError:
            continue
        then()
        return


def _demo_project_id() -> int | None:
    """Queue the loading of the demo, unless that has been done."""
    last = Job.objects.filter(kind="demo", parent=None).first()
    if last is None or last.state == State.FAILED:
        project = last.project if last else create_project(DEMO_PROJECT, first_admin())
        last = start_job("demo", "Loading the demo", project=project, user=first_admin())
    return last.project_id
