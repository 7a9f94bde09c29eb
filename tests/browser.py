"""Chromium, driven through a pair of pipes, so that a test can press real keys."""

import json
import os
import shlex
import subprocess
from contextlib import contextmanager

FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --remote-debugging-pipe"
)
KEYS = {"Tab": (9, ""), "Enter": (13, "\r"), " ": (32, " ")}
SECONDS = 120


class Tab:
    def __init__(self, process):
        self._process, self._count, self._unread, self._session = process, 0, b"", {}
        target = self.send("Target.createTarget", url="about:blank")["targetId"]
        self._session = self.send("Target.attachToTarget", targetId=target, flatten=True)
        self.send("Page.enable")

    def _until(self, is_wanted):
        while True:
            while b"\0" not in self._unread:
                assert (more := self._process.stdout.read1()), "Chromium has ended"
                self._unread += more
            message, _, self._unread = self._unread.partition(b"\0")
            if is_wanted(found := json.loads(message)):
                return found

    def _post(self, method, params):
        self._count += 1
        message = {"id": self._count, "method": method, "params": params, **self._session}
        self._process.stdin.write(json.dumps(message).encode() + b"\0")
        self._process.stdin.flush()

    def send(self, method, **params):
        self._post(method, params)
        return self._until(lambda message: message.get("id") == self._count)["result"]

    def open(self, path, width=1200):
        self.send("Emulation.setDeviceMetricsOverride", width=width, height=800, deviceScaleFactor=1, mobile=False)
        self._post("Page.navigate", {"url": path.as_uri()})
        self._until(lambda message: message.get("method") == "Page.loadEventFired")

    def value(self, script):
        return self.send("Runtime.evaluate", expression=script, returnByValue=True)["result"].get("value")

    def press(self, key):
        code, text = KEYS[key]
        self.send("Input.dispatchKeyEvent", type="keyDown", key=key, windowsVirtualKeyCode=code, text=text)
        self.send("Input.dispatchKeyEvent", type="keyUp", key=key, windowsVirtualKeyCode=code)

    def tab_to(self, selector):
        for _ in range(50):
            self.press("Tab")
            if self.value(f"document.activeElement.matches({json.dumps(selector)})"):
                return
        raise AssertionError(f"The keyboard does not reach {selector}.")


@contextmanager
def chromium(folder):
    flags = [*FLAGS.split(), *["--no-sandbox"] * (os.getuid() == 0), f"--user-data-dir={folder}/profile"]
    command = f"exec timeout {SECONDS} chromium {shlex.join(flags)} 3<&0 4>&1 </dev/null >/dev/null 2>&1"
    with subprocess.Popen(command, shell=True, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        yield Tab(process)  # Chromium ends when its pipes are closed
