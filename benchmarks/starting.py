"""From a fresh clone to the first figure, and from a second start. It needs git, pip's index and Chromium."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from playwright.sync_api import Browser, sync_playwright


def to_first_figure(browser: Browser, course: Path, workspace: str) -> tuple[float, float]:
    """Seconds until the server prints its address, and until Run All in lesson 00 shows a picture."""
    start, log = time.perf_counter(), course.with_name(f"{workspace}.log")
    with log.open("w") as stream:
        command, fresh = [sys.executable, "start.py", "--no-browser"], os.environ | {"PIP_NO_CACHE_DIR": "1"}
        server = subprocess.Popen(command, cwd=course, env=fresh, stdout=stream, stderr=stream)
    try:
        while not (found := re.search(r"(http://127\.0\.0\.1:\d+)/\S*\?token=(\w{20,})", log.read_text())):
            if server.poll() is not None:
                sys.exit(log.read_text())
            time.sleep(0.1)
        served, page = time.perf_counter() - start, browser.new_page()
        page.goto(f"{found[1]}/lab/workspaces/{workspace}/tree/00_reading_traces.ipynb?token={found[2]}")
        page.get_by_text("| Idle").wait_for()
        page.get_by_role("menuitem", name="Run", exact=True).click()
        page.locator(".lm-Menu-item[data-command='runmenu:run-all']").click()
        page.locator(".jp-OutputArea img").first.wait_for(state="attached", timeout=120_000)
        return served, time.perf_counter() - start
    finally:
        server.terminate()
        server.wait()


def main() -> None:
    """Clone this checkout's last commit, and start it twice."""
    flags = ["--disable-background-networking", "--disable-component-update", "--disable-gpu", "--disable-quic"]
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=flags)
        subprocess.run(
            ["git", "clone", "-q", Path(__file__).resolve().parents[1], course := Path(folder) / "c"], check=True
        )
        for name in ("first", "second"):
            print(
                "The {} start: serving after {:.0f} s, first figure after {:.0f} s".format(
                    name, *to_first_figure(browser, course, name)
                )
            )


if __name__ == "__main__":
    main()
