"""Drive the system's Firefox by Marionette, its WebDriver. Playwright drives only its own build."""

import json
import shutil
import socket
import subprocess
from contextlib import contextmanager, suppress

from tests.servers import free_port, wait_until

ENTER, ALT = "\ue007", "\ue00a"
_ELEMENT = "element-6066-11e4-a52e-4f735466cecf"
_NOT_YET = (
    *("no such element", "stale element reference"),
    *("element not interactable", "element click intercepted"),
)
_ERRORS = """return Services.console.getMessageArray()
  .filter((each) => each instanceof Ci.nsIScriptError && each.flags === each.errorFlag)
  .filter((each) => each.sourceName.startsWith(arguments[0]))
  .map((each) => each.message)"""


class NotYetError(Exception):
    pass


class Firefox:
    """Elements are named by XPath, and waited for."""

    def __init__(self, line):
        self._line = line
        self._receive()
        self.send("WebDriver:NewSession")
        self.send("WebDriver:SetWindowRect", width=1280, height=900)

    def _receive(self):
        length = b"".join(iter(lambda: self._line.read(1).strip(b":"), b""))
        return json.loads(self._line.read(int(length)))

    def send(self, command, **parameters):
        message = json.dumps([0, 0, command, parameters]).encode()
        self._line.write(b"%d:%s" % (len(message), message))
        self._line.flush()
        _, _, error, reply = self._receive()
        if error:
            raise (NotYetError if error["error"] in _NOT_YET else AssertionError)(error["message"])
        return reply.get("value", reply) if isinstance(reply, dict) else reply

    def go_to(self, url):
        self.send("WebDriver:Navigate", url=url)

    def _on(self, xpath, command, **parameters):
        def attempt():
            with suppress(NotYetError):
                element = self.send("WebDriver:FindElement", using="xpath", value=xpath)[_ELEMENT]
                state = self.send("WebDriver:ExecuteScript", script="return document.readyState")
                if state == "complete" and self.send("WebDriver:IsElementEnabled", id=element):
                    return [self.send(f"WebDriver:{command}", id=element, **parameters)]
            return None

        return wait_until(attempt, xpath, timeout_s=180)[0]

    def click(self, xpath):
        self._on(xpath, "ElementClick")

    def type(self, xpath, text):
        self._on(xpath, "ElementSendKeys", text=text)

    def clear(self, xpath):
        self._on(xpath, "ElementClear")

    def text(self, xpath):
        return self._on(xpath, "GetElementText")

    def box(self, xpath):
        return self._on(xpath, "GetElementRect")

    def _act(self, device, *actions):
        source = {"type": device, "id": device, "actions": actions}
        self.send("WebDriver:PerformActions", actions=[source])

    def press(self, key):
        self._act("key", {"type": "keyDown", "value": key}, {"type": "keyUp", "value": key})

    def drag(self, start, end, holding):
        to_start, to_end = (
            {"type": "pointerMove", "x": int(x), "y": int(y)} for x, y in (start, end)
        )
        down, up = ({"type": name, "button": 0} for name in ("pointerDown", "pointerUp"))
        self._act("key", {"type": "keyDown", "value": holding})
        self._act("pointer", to_start, down, to_end | {"duration": 100}, up)
        self._act("key", {"type": "keyUp", "value": holding})

    def errors_from(self, origin):
        """Return what that site's scripts have thrown."""
        self.send("Marionette:SetContext", value="chrome")
        errors = self.send("WebDriver:ExecuteScript", script=_ERRORS, args=[origin])
        self.send("Marionette:SetContext", value="content")
        return errors


@contextmanager
def launched(profile):
    program, port = shutil.which("firefox-esr") or shutil.which("firefox"), free_port()
    assert program, "No Firefox was found. Install firefox-esr, as .ci/run does."
    profile.mkdir()
    (profile / "user.js").write_text(f'user_pref("marionette.port", {port});')
    flags = ("--headless", "--no-remote", "--marionette", "--remote-allow-system-access")

    def connect():
        with suppress(OSError):
            return socket.create_connection(("127.0.0.1", port), timeout=240)
        return None

    with subprocess.Popen([program, *flags, "--profile", profile]) as process:
        try:
            with wait_until(connect, "Firefox to start") as line, line.makefile("rwb") as file:
                yield Firefox(file)
        finally:
            process.terminate()
