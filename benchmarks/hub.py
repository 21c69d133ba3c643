"""Ten students at once on the hub, on localhost: privacy, memory and the delay of a slider.

It needs root, and makes and then removes the accounts labkit-test0 to labkit-test10: use a machine that you can spare.
Install as docs/serving.md says, and run this with that Python. It speaks to the kernels as a browser would.
"""

import json
import os
import secrets
import subprocess
import sys
import tempfile
import time
import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np
import psutil
import requests
import websocket

GROUP, PORT, STUDENTS = "labkit-test", 18000, 10
HUB, LESSON = f"http://127.0.0.1:{PORT}", "02_refraction_plus_minus.ipynb"


def log_in(name: str, password: str) -> tuple[requests.Session, int]:
    """A browser's cookies after the login form, and the form's status."""
    session = requests.Session()
    session.trust_env = False
    session.get(f"{HUB}/hub/login")
    form = {"username": name, "password": password, "_xsrf": session.cookies["_xsrf"]}
    return session, session.post(f"{HUB}/hub/login", form, allow_redirects=False).status_code


def wait_for(condition: Callable[[], bool]) -> None:
    """For up to five minutes."""
    deadline = time.monotonic() + 300
    while time.monotonic() < deadline:
        with suppress(requests.ConnectionError):
            if condition():
                return
        time.sleep(1)
    sys.exit("The hub did not answer.")


class Student:
    """Logged in, with a kernel."""

    def __init__(self, name: str, password: str) -> None:
        self.name, self.base, self.web = name, f"{HUB}/user/{name}", log_in(name, password)[0]
        self.web.get(f"{HUB}/hub/spawn")
        wait_for(
            lambda: "/user/" in (page := self.web.get(f"{self.base}/lab")).url and page.ok and "/hub/" not in page.url
        )
        self.web.headers["X-XSRFToken"] = str(self.web.cookies.get("_xsrf", path=f"/user/{name}/"))
        kernel = self.web.post(f"{self.base}/api/kernels", json={}).json()["id"]
        cookies = "; ".join(f"{each.name}={each.value}" for each in self.web.cookies if each.path.startswith("/user/"))
        address = (
            f"{self.base.replace('http', 'ws')}/api/kernels/{kernel}/channels?_xsrf={self.web.headers['X-XSRFToken']!s}"
        )
        self.socket = websocket.create_connection(address, 600, cookie=cookies, http_no_proxy=["127.0.0.1"])
        self.slider = ""

    def ask(self, kind: str, content: dict[str, Any]) -> list[Any]:
        """The kernel's answers to one message: dictionaries, and bytes for those that carry a picture."""
        header = {"msg_id": uuid.uuid4().hex, "msg_type": kind, "session": self.name, "username": "", "version": "5.3"}
        self.socket.send(
            json.dumps({"header": header, "parent_header": {}, "metadata": {}, "content": content, "channel": "shell"})
        )
        answers: list[Any] = []
        while True:
            answers.append(message := raw if isinstance(raw := self.socket.recv(), bytes) else json.loads(raw))
            ours = isinstance(message, dict) and message["parent_header"].get("msg_id") == header["msg_id"]
            if ours and answers[-1]["content"].get("execution_state") == "idle":
                return answers

    def run(self, code: str) -> list[Any]:
        """The answers to one cell."""
        return self.ask("execute_request", {"code": code, "silent": False, "allow_stdin": False})

    def run_lesson(self) -> float:
        """Every cell of their own copy. Returns the seconds taken."""
        cells, start = self.web.get(f"{self.base}/api/contents/{LESSON}").json()["content"]["cells"], time.monotonic()
        for cell in cells:
            for message in self.run(cell["source"]) if cell["cell_type"] == "code" else ():
                if isinstance(message, dict):
                    assert message["msg_type"] != "error", message["content"]
                    if message["msg_type"] == "comm_open" and "Error in t_AB" in str(message["content"]):
                        self.slider = message["content"]["comm_id"]
        return time.monotonic() - start

    def move(self, pause: float) -> list[float]:
        """Seconds from each of 20 moves of a slider to its picture, with this mean pause between them."""
        delays, random = [], np.random.default_rng(list(self.name.encode()))
        for step in range(20):
            time.sleep(pause * random.uniform(0, 2))
            change, start = {"method": "update", "state": {"value": 1 + step % 4}, "buffer_paths": []}, time.monotonic()
            assert any(
                b"PNG" in each
                for each in self.ask("comm_msg", {"comm_id": self.slider, "data": change})
                if isinstance(each, bytes)
            )
            delays.append(time.monotonic() - start)
        return delays

    def usage(self) -> tuple[float, float]:
        """MB of memory, with shared pages divided among their users; and seconds of processor time."""
        own = [each for each in psutil.process_iter(["username"]) if each.info["username"] == self.name]
        return sum(each.memory_full_info().pss for each in own) / 1e6, sum(sum(each.cpu_times()[:2]) for each in own)


@contextmanager
def made(make: list[str], remove: list[str]) -> Iterator[None]:
    """An account or a group, for a while. It stops at one that exists already, and leaves that alone."""
    subprocess.run(make, check=True)
    try:
        yield
    finally:
        subprocess.run(remove, capture_output=True)


def check_privacy(first: Student, second: Student, passwords: dict[str, str]) -> None:
    """Each refusal is paired with the same request by someone who is allowed, so that it can fail."""
    path = f"{second.base}/api/contents/{LESSON}"
    assert second.web.get(path).ok and not first.web.get(path).ok and not first.web.get(f"{second.base}/lab").ok
    code = f"open('/home/{second.name}/labkit/{LESSON}').close()"
    assert "PermissionError" in str(first.run(code)) and "Error" not in str(second.run(code))
    outsider = f"{GROUP}{STUDENTS}"
    for name, password in ((second.name, "wrong"), (outsider, passwords[outsider])):
        session, status = log_in(name, password)
        assert status == 403 and not session.get(path).ok
    print("Refused: another's files by address and from a kernel, a wrong password, and an account outside the group.")


def main() -> None:
    """Make the accounts, start the hub, measure, and clear up."""
    passwords = {f"{GROUP}{number}": secrets.token_urlsafe() for number in range(STUDENTS + 1)}
    names, config = list(passwords)[:STUDENTS], Path(__file__).resolve().parents[1] / "hub" / "jupyterhub_config.py"
    with ExitStack() as stack:
        stack.enter_context(made(["groupadd", GROUP], ["groupdel", GROUP]))
        for name, password in passwords.items():
            stack.enter_context(
                made(["useradd", "-m", *["-G", GROUP] * (name in names), name], ["userdel", "-rf", name])
            )
            subprocess.run(["chpasswd"], input=f"{name}:{password}", text=True, check=True)
        state = stack.enter_context(tempfile.TemporaryDirectory())
        settings = os.environ | {"LABKIT_HUB_GROUP": GROUP, "LABKIT_HUB_PORT": str(PORT)}
        hub = subprocess.Popen(
            [sys.executable, "-m", "jupyterhub", "-f", config, "--log-level=WARN"], cwd=state, env=settings
        )
        stack.callback(hub.wait)
        stack.callback(hub.terminate)
        wait_for(lambda: requests.get(f"{HUB}/hub/login").ok)
        pool, start = stack.enter_context(ThreadPoolExecutor(STUDENTS)), time.monotonic()
        students = list(pool.map(Student, names, passwords.values()))
        print(f"All {STUDENTS} are logged in, with a kernel, after {time.monotonic() - start:.0f} s.")
        print(f"Lesson 02, all at once: {max(pool.map(Student.run_lesson, students)):.0f} s for the last to finish.")
        check_privacy(students[0], students[1], passwords)
        for label, active, pause in (
            ("One", 1, 0.0),
            ("All, every 2 s", STUDENTS, 2.0),
            ("All, non-stop", STUDENTS, 0.0),
        ):
            before = sum(each.usage()[1] for each in students)
            delays = 1e3 * np.ravel(list(pool.map(Student.move, students[:active], [pause] * active)))
            work = 1e3 * (sum(each.usage()[1] for each in students) - before) / len(delays)
            print(
                f"{label}: median {np.median(delays):.0f} ms, 95 % {np.percentile(delays, 95):.0f} ms; "
                f"{work:.0f} ms of work a move"
            )
        print(f"Memory: {np.mean([each.usage()[0] for each in students]):.0f} MB for each student.")


if __name__ == "__main__":
    main()
