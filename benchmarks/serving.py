"""A server beside release 0.1.0's: its memory, its cost for a request, and a slow link's pages.

The two take turns, since the machine's speed drifts from minute to minute.
"""

import statistics
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, redirect_stdout
from dataclasses import replace
from functools import partial
from http.client import HTTPConnection
from json import dumps
from typing import Any, NamedTuple, TypeVar
from uuid import uuid4

from playwright.sync_api import Browser, BrowserContext, sync_playwright

from benchmarks.harness import Measurement
from benchmarks.release import Version, beside_release, then_and_today
from tests import chromium
from tests.remote_study import RemoteStudy
from tests.servers import Server

SLOW_LINK = {
    "offline": False,
    "latency": 40,
    "downloadThroughput": 2.5e6,
    "uploadThroughput": 2.5e6,
}
TURNS, REQUESTS_A_TURN = 7, 200
SETTLE_S = 1.5
"""A new window keeps Chromium busy for about a second."""
DRAWN = {
    "First chart of a result": """() => {
      document.querySelector(".figure")?.scrollIntoView();
      return document.querySelector(".figure[data-drawn]") && performance.now();
    }""",
    "Timeline drawn": "() => performance.getEntriesByName('timeline-painted')[0]?.startTime",
}
FETCHED = """() => ["navigation", "resource"].flatMap((type) => performance.getEntriesByType(type))
  .map(({ name, transferSize }) => [name, transferSize])"""

T = TypeVar("T")


class Visit(NamedTuple):
    seconds: float
    sizes: list[int]
    """The bytes of each request."""


class Site:
    """A running version, with a small study and one result."""

    def __init__(self, server: Server, browser: Browser) -> None:
        self.server, self.browser = server, browser
        study = RemoteStudy(server.admin_api()).upload()
        study.finish(study.start_experiment())
        trial = study.listed("trials")[0]["id"]
        self.token, self.track = study.api.token, study.track_path()
        self.stream = study.api("GET", f"trials/{trial}/")["streams"][0]["id"]
        paths = (f"/results/{study.listed('results')[0]['id']}/", f"/trials/{trial}/timeline/")
        self.pages = {what: server.url + path for what, path in zip(DRAWN, paths, strict=True)}
        with browser.new_context() as context:
            context.new_page().goto(server.harweb("user", "demo-admin").stdout.strip())
            self.cookies = context.storage_state()

    def new_visitor(self) -> BrowserContext:
        return self.browser.new_context(storage_state=self.cookies)

    def first_visit(self, what: str) -> Visit:
        with self.new_visitor() as context:
            page = context.new_page()
            network = context.new_cdp_session(page)
            network.send("Network.enable")
            network.send("Network.emulateNetworkConditions", SLOW_LINK)
            time.sleep(SETTLE_S)
            page.goto(self.pages[what], wait_until="commit")
            seconds = page.wait_for_function(DRAWN[what], timeout=120_000).json_value() / 1000
            page.wait_for_load_state("networkidle")
            return Visit(seconds, [size for _, size in page.evaluate(FETCHED)])

    def script_bytes(self, visitor: BrowserContext) -> int:
        moved = 0
        with visitor.new_page() as page:
            for url in self.pages.values():
                page.goto(url, wait_until="networkidle")
                moved += sum(size for name, size in page.evaluate(FETCHED) if name.endswith(".js"))
        return moved

    def pan(self, number: int) -> tuple[str, str, Any]:
        return "GET", f"streams/{self.stream}/window/?start={number % 10}&end=60&pixels=1024", None

    def save(self, number: int) -> tuple[str, str, Any]:
        uid = uuid4().hex
        marker = {"uid": uid, "kind": "marker", "start": 1, "end": 2, "text": "here"}
        return "POST", f"{self.track}edits/", {"edit_id": uid, "add": [marker]}

    def cost_ms(self, request: "Callable[[Site, int], tuple[str, str, Any]]") -> float:
        family = self.server.family()
        web = [p for p in family if any(c.status == "LISTEN" for c in p.net_connections("tcp"))]
        headers = {
            "Authorization": f"Token {self.token}",
            "Content-Type": "application/json",
            "Accept-Encoding": "gzip",
        }
        with closing(HTTPConnection("127.0.0.1", self.server.port)) as line:
            for number in range(-10, REQUESTS_A_TURN):
                if number == 0:
                    before = sum(sum(process.cpu_times()[:2]) for process in web)
                method, path, body = request(self, number)
                line.request(method, f"/api/v1/{path}", body and dumps(body), headers)
                reply = line.getresponse()
                if (text := reply.read()) and reply.status >= 300:
                    raise RuntimeError(f"{path}: {text!r}")
        used_s = sum(sum(process.cpu_times()[:2]) for process in web) - before
        return 1000 * used_s / REQUESTS_A_TURN


def _in_turns(sites: Sequence[Site], measure: Callable[[Site], T]) -> list[tuple[T, ...]]:
    """Return each site's figures."""
    return list(zip(*([measure(site) for site in sites] for _ in range(TURNS)), strict=True))


def _idle_mb(version: Version) -> float:
    """Alone, since two servers would share the pages of their libraries."""
    version.run("user", "demo-admin", "--admin")  # so that the server has no tables to make
    with version.server() as server:
        time.sleep(5)
        return float(sum(process.memory_full_info().pss for process in server.family()) / 1e6)


def _first_visits(sites: Sequence[Site], what: str) -> Iterator[Measurement]:
    visits = _in_turns(sites, partial(Site.first_visit, what=what))
    then, today = (statistics.median(visit.seconds for visit in own) for own in visits)
    yield beside_release(f"{what}, cold cache, 20 Mbit/s and 40 ms", "s", then, today, 0.5)
    old, new = (own[-1].sizes for own in visits)
    yield beside_release(f"{what}: moved", "kB", sum(old) / 1000, sum(new) / 1000)
    yield beside_release(f"{what}: requests", "", len(old), len(new))


def _side_by_side(sites: Sequence[Site]) -> Iterator[Measurement]:
    returning = {site: site.new_visitor() for site in sites}
    for site, visitor in returning.items():
        site.script_bytes(visitor)
    later = time.monotonic() + 61  # 0.1.0 lets browsers keep a file for a minute
    for what in DRAWN:
        yield from _first_visits(sites, what)
    time.sleep(max(later - time.monotonic(), 0))
    old, new = (site.script_bytes(visitor) for site, visitor in returning.items())
    yield beside_release("Script bytes on a later visit to both, with headers", "B", old, new, 0)
    for request in (Site.pan, Site.save):
        costs = _in_turns(sites, partial(Site.cost_ms, request=request))
        then, today = map(statistics.median, costs)
        yield beside_release(f"Processor time for a {request.__name__}", "ms", then, today, 0.5)


def run() -> Iterator[Measurement]:
    with then_and_today() as versions, redirect_stdout(sys.stderr), ExitStack() as running:
        then, today = map(_idle_mb, versions)
        idle = beside_release("Memory of an idle server, all processes (PSS)", "MB", then, today)
        browser = chromium.launch(running.enter_context(sync_playwright()))
        sites = [Site(running.enter_context(each.server()), browser) for each in versions]
        measured = [replace(idle, at_most=300), *_side_by_side(sites)]
    yield from measured
