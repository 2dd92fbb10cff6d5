"""A server beside release 0.1.0's: its memory, its cost for a request, and a slow link's pages."""

import statistics
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, redirect_stdout
from dataclasses import replace
from http.client import HTTPConnection
from json import dumps
from typing import Any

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
REQUESTS, VISITS = 1000, 5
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

Figures = dict[tuple[str, str, float | None], float]
"""By what was measured, its unit, and the share of the release's figure that it may be."""
IDLE = ("Memory of an idle server, all processes (PSS)", "MB", None)
LATER = ("Script bytes on a later visit to both pages, with headers", "B", 0)


def _cost_ms(server: Server, token: str, request: Callable[[int], tuple[str, str, Any]]) -> float:
    web = [
        p for p in server.family() if any(c.status == "LISTEN" for c in p.net_connections("tcp"))
    ]
    headers = {
        "Authorization": f"Token {token}",
        "Content-Type": "application/json",
        "Accept-Encoding": "gzip",
    }
    with closing(HTTPConnection("127.0.0.1", server.port)) as line:
        for number in range(-10, REQUESTS):
            if number == 0:
                before = sum(sum(process.cpu_times()[:2]) for process in web)
            method, path, body = request(number)
            line.request(method, f"/api/v1/{path}", body and dumps(body), headers)
            reply = line.getresponse()
            if (text := reply.read()) and reply.status >= 300:
                raise RuntimeError(f"{path}: {text!r}")
    return 1000 * (sum(sum(process.cpu_times()[:2]) for process in web) - before) / REQUESTS


def _first_visit(context: BrowserContext, url: str, what: str) -> tuple[float, list[int]]:
    """Return the seconds until it is drawn, and the bytes of each request."""
    page = context.new_page()
    network = context.new_cdp_session(page)
    network.send("Network.enable")
    network.send("Network.emulateNetworkConditions", SLOW_LINK)
    time.sleep(SETTLE_S)
    page.goto(url, wait_until="commit")
    seconds = page.wait_for_function(DRAWN[what], timeout=120_000).json_value() / 1000
    page.wait_for_load_state("networkidle")
    sizes = [size for _, size in page.evaluate(FETCHED)]
    page.close()
    return seconds, sizes


def _first_visits(browser: Browser, cookies: Any, url: str, what: str) -> Figures:
    seconds = []
    for _ in range(VISITS):
        with browser.new_context(storage_state=cookies) as context:
            took, sizes = _first_visit(context, url, what)
            seconds.append(took)
    return {
        (f"{what}, cold cache, 20 Mbit/s and 40 ms", "s", 0.5): statistics.median(seconds),
        (f"{what}: moved", "kB", None): sum(sizes) / 1000,
        (f"{what}: requests", "", None): len(sizes),
    }


def _script_bytes(context: BrowserContext, urls: Iterable[str]) -> int:
    page, moved = context.new_page(), 0
    for url in urls:
        page.goto(url, wait_until="networkidle")
        moved += sum(size for name, size in page.evaluate(FETCHED) if name.endswith(".js"))
    page.close()
    return moved


def _measure(version: Version, browser: Browser) -> Figures:
    version.run("user", "demo-admin", "--admin")  # so that the server has no tables to make
    with redirect_stdout(sys.stderr), version.server() as server:
        time.sleep(5)
        figures: Figures = {IDLE: sum(p.memory_full_info().pss for p in server.family()) / 1e6}
        study = RemoteStudy(server.admin_api()).upload()
        study.finish(study.start_experiment())
        trial, track = study.listed("trials")[0]["id"], study.track_path()
        stream = study.api("GET", f"trials/{trial}/")["streams"][0]["id"]

        with browser.new_context() as context:
            context.new_page().goto(server.harweb("user", "demo-admin").stdout.strip())
            cookies = context.storage_state()
        paths = (f"/results/{study.listed('results')[0]['id']}/", f"/trials/{trial}/timeline/")
        urls = [server.url + path for path in paths]
        for what, url in zip(DRAWN, urls, strict=True):
            figures |= _first_visits(browser, cookies, url, what)
        returning = browser.new_context(storage_state=cookies)
        _script_bytes(returning, urls)
        later = time.monotonic() + 61  # 0.1.0 lets browsers keep a file for a minute

        def pan(number: int) -> tuple[str, str, Any]:
            return "GET", f"streams/{stream}/window/?start={number % 10}&end=60&pixels=1024", None

        def save(number: int) -> tuple[str, str, Any]:
            marker = {"uid": f"m{number}", "kind": "marker", "start": 1, "end": 2, "text": "here"}
            return "POST", f"{track}edits/", {"edit_id": f"e{number}", "add": [marker]}

        for request in (pan, save):
            cost = _cost_ms(server, study.api.token, request)
            figures[f"Processor time for a {request.__name__}", "ms", 0.5] = cost

        time.sleep(max(later - time.monotonic(), 0))
        figures[LATER] = _script_bytes(returning, urls)
        returning.close()
    return figures


def run() -> Iterator[Measurement]:
    with then_and_today() as versions, sync_playwright() as playwright:
        browser = chromium.launch(playwright)
        then, today = (_measure(version, browser) for version in versions)
    for key, figure in today.items():
        what, unit, share = key
        measured = beside_release(what, unit, then[key], figure, share)
        yield replace(measured, at_most=300) if key == IDLE else measured
