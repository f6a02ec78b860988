"""Opens a page in headless Chromium, with every outside request answered or refused here."""

import base64
import fcntl
import json
import os
import shutil
import subprocess
from contextlib import contextmanager
from itertools import count

BROWSER = shutil.which("chromium") or shutil.which("chromium-browser")
TILE = b'<svg xmlns="http://www.w3.org/2000/svg" width="256" height="256"/>'


class Page:
    """Speaks the DevTools protocol over a pair of pipes."""

    def __init__(self, commands, replies, served):
        self._commands, self._replies, self._served = commands, replies, served
        self._numbers, self._unread, self._session = count(1), b"", None
        self.requests, self.problems, self._loaded = {}, [], False

    def open(self, url):
        target = self.call("Target.createTarget", url="about:blank")["targetId"]
        self._session = self.call("Target.attachToTarget", targetId=target, flatten=True)[
            "sessionId"
        ]
        self.call("Fetch.enable", patterns=[{"urlPattern": "http*"}])
        self.call("Runtime.enable")
        self.call("Log.enable")
        self.call("Page.enable")
        self.call("Page.navigate", url=url)
        while not (
            self._loaded
            and self.value("location.protocol != 'about:' && document.readyState == 'complete'")
        ):
            self._receive()

    def value(self, expression):
        return self.call("Runtime.evaluate", expression=expression, returnByValue=True)[
            "result"
        ].get("value")

    def call(self, method, **parameters):
        number = self._send(method, **parameters)
        while (message := self._receive()).get("id") != number:
            pass
        return message["result"]

    def _send(self, method, **parameters):
        message = {"id": next(self._numbers), "method": method, "params": parameters}
        os.write(
            self._commands,
            json.dumps(message | ({"sessionId": self._session} if self._session else {})).encode()
            + b"\0",
        )
        return message["id"]

    def _receive(self):
        while b"\0" not in self._unread:
            chunk = os.read(self._replies, 1 << 16)
            assert chunk, "the browser has gone"
            self._unread += chunk
        text, self._unread = self._unread.split(b"\0", 1)
        message = json.loads(text)
        event = message.get("method")
        self._loaded |= event == "Page.loadEventFired"
        if event in ("Runtime.exceptionThrown", "Page.javascriptDialogOpening"):
            self.problems.append(message)
            self._send("Page.handleJavaScriptDialog", accept=True)
        if event == "Log.entryAdded" and message["params"]["entry"]["source"] == "security":
            self.problems.append(message)
        if event == "Fetch.requestPaused":
            self._answer(message["params"]["requestId"], message["params"]["request"])
        return message

    def _answer(self, request, asked):
        self.requests[asked["url"]] = asked["headers"]
        name = asked["url"].rpartition("/")[2]
        if found := self._served.get("tile" if name.endswith(".png") else name):
            kind, body = (
                {"name": "Content-Type", "value": found[0]},
                base64.b64encode(found[1]).decode(),
            )
            self._send(
                "Fetch.fulfillRequest",
                requestId=request,
                responseCode=200,
                body=body,
                responseHeaders=[kind],
            )
        else:
            self._send("Fetch.failRequest", requestId=request, errorReason="BlockedByClient")


@contextmanager
def browsing(path, *, tiles=False, hosted=False):
    """A `hosted` page comes over HTTP, and any other from disk."""
    served = {path.name: ("text/html", path.read_bytes())}
    if tiles:
        served["tile"] = ("image/svg+xml", TILE)
    (their_commands, commands), (replies, their_replies) = os.pipe(), os.pipe()
    theirs = [fcntl.fcntl(end, fcntl.F_DUPFD, 10) for end in (their_commands, their_replies)]
    # No name resolves, so the browser's own background traffic goes nowhere either.
    flags = [
        "--headless",
        "--no-sandbox",
        "--disable-gpu",
        "--remote-debugging-pipe",
        "--disable-background-networking",
        "--no-proxy-server",
        "--host-resolver-rules=MAP * ~NOTFOUND",
        "--window-size=1100,1100",
        f"--user-data-dir={path.parent / 'profile'}",
    ]
    shell = f'exec timeout 120 "$@" 3<&{theirs[0]} 4>&{theirs[1]}'
    process = subprocess.Popen(
        ["bash", "-c", shell, "bash", BROWSER, *flags], pass_fds=theirs, stderr=subprocess.DEVNULL
    )
    for end in (their_commands, their_replies, *theirs):
        os.close(end)
    try:
        page = Page(commands, replies, served)
        page.open(f"http://127.0.0.1/{path.name}" if hosted else path.as_uri())
        yield page
    finally:
        process.terminate()
        process.wait()
        os.close(commands)
        os.close(replies)
