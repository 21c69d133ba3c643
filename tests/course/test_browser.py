"""The real JupyterLab in a real Chromium: the one named by LABKIT_BROWSER, or else one on the PATH."""

import os
import re
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager
from functools import partial

import nbformat
import pytest
from playwright.sync_api import expect, sync_playwright
from support import ROOT

import labkit as lk

pytestmark = pytest.mark.full
PATIENCE = 90_000  # ms


def eventually(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.2)
    return result


@pytest.fixture(scope="module")
def browser():
    named = map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))
    path = os.environ.get("LABKIT_BROWSER") or next(filter(None, named), None)
    if not path:
        pytest.skip("no Chromium: install one, or name it in LABKIT_BROWSER")
    with sync_playwright() as playwright:
        flags = ["--disable-background-networking", "--disable-component-update", "--disable-gpu", "--disable-quic"]
        yield playwright.chromium.launch(executable_path=path, args=flags)


@contextmanager
def served(log, *arguments):
    """The address and token of a server that this labkit command starts."""
    with log.open("w") as stream:
        command = [sys.executable, "-m", "labkit", *arguments, "--no-browser", "--port", "18888"]
        server = subprocess.Popen(command, stdout=stream, stderr=stream, env=os.environ | {"JUPYTER_TOKEN": ""})
    try:
        pattern = r"(http://127\.0\.0\.1:\d+)/\S*\?token=(\w{20,})"
        yield eventually(lambda: re.search(pattern, log.read_text()), 180).groups()
    finally:
        server.terminate()
        try:
            server.wait(20)
        except subprocess.TimeoutExpired:  # Jupyter can hang after it has stopped several kernels at once
            server.kill()


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    """The work folder, address and token of a server that `labkit start` runs."""
    folder = tmp_path_factory.mktemp("lab") / "my lessons"
    settings = folder / ".jupyter/lab/user-settings/@jupyterlab/notebook-extension/tracker.jupyterlab-settings"
    settings.parent.mkdir(parents=True)
    settings.write_text('{"windowingMode": "none"}')  # or only the cells in view would be drawn
    with served(folder.parent / "log.txt", "start", str(folder)) as (address, token):
        yield folder, address, token


def run_lesson(browser, lab, name):
    _, address, token = lab
    page = browser.new_page(viewport={"width": 1400, "height": 1100})
    page.set_default_timeout(PATIENCE)
    page.goto(f"{address}/lab/workspaces/{name[:2]}/tree/{name}?token={token}")
    page.get_by_text("| Idle").wait_for()
    page.get_by_role("menuitem", name="Run", exact=True).click()
    page.locator(".lm-Menu-item[data-command='runmenu:run-all']").click()
    last = page.locator(".jp-CodeCell .jp-InputPrompt").last
    expect(last).to_have_text(re.compile(r"\[[1-9]\d+\]"), timeout=2 * PATIENCE)
    expect(page.locator("[data-mime-type='application/vnd.jupyter.error']")).to_have_count(0)
    return page


def pictures(page):
    """How many explorers show a picture."""
    drawn = "all => all.filter(each => (each.naturalWidth ?? each.width) > 600).length"
    return page.locator(".widget-image").evaluate_all(drawn) + page.locator(".jupyter-matplotlib-figure").count()


def test_the_server_refuses_a_visitor_without_the_token(browser, lab):
    assert browser.new_context().request.get(f"{lab[1]}/api/contents").status == 403


def drag_a_slider(page, _):
    explorer = page.locator(".jp-OutputArea-output", has_text="Error in t_AB")
    picture, handle = explorer.locator("img"), explorer.locator(".noUi-handle").first
    picture.scroll_into_view_if_needed()
    page.wait_for_timeout(1000)
    before = picture.screenshot()
    handle.hover()
    page.mouse.down()
    page.mouse.move(handle.bounding_box()["x"] + 70, handle.bounding_box()["y"], steps=8)
    page.mouse.up()
    eventually(lambda: picture.screenshot() != before)
    assert float(explorer.locator(".widget-readout").first.inner_text()) > 3


def correct_a_pick_with_the_mouse(page, folder):
    tool = page.locator(".jp-OutputArea-output", has_text="quarry.csv")
    canvas = tool.locator("canvas").last
    canvas.scroll_into_view_if_needed()
    page.wait_for_timeout(1000)
    box = canvas.bounding_box()
    canvas.click(position={"x": 0.53 * box["width"], "y": 0.3 * box["height"]})
    expect(tool).to_contain_text("with 1 correction", timeout=60_000)

    table = lk.io.read_picks(folder / "picks" / "quarry.csv").table
    pick = table[table["manual"]].squeeze()
    # The axes show x from -2 to 96 m and time from -7 to 120 ms, inside their labels and caption.
    assert (pick["record"], pick["receiver_x"]) == (1, pytest.approx(47, abs=4))
    assert pick["time"] == pytest.approx(0.018, abs=0.006)


def invert_again(page, _):
    explorer = page.locator(".jp-OutputArea-output", has_text="Smoothing λ").last
    picture = explorer.locator("img")
    picture.scroll_into_view_if_needed()
    page.wait_for_timeout(1000)
    before = picture.screenshot()
    track = explorer.locator(".noUi-base").first
    track.click(position={"x": 0.97 * track.bounding_box()["width"], "y": 1})
    eventually(lambda: picture.screenshot() != before)
    expect(explorer).not_to_contain_text("Working")


def press_a_key(page, _, label):
    explorer = page.locator(".jp-OutputArea-output", has=page.locator(".widget-label", has_text=label))
    picture = explorer.locator("img")
    picture.scroll_into_view_if_needed()
    page.wait_for_timeout(1000)
    before = picture.screenshot()
    explorer.locator(".noUi-handle").first.press("PageUp")
    eventually(lambda: picture.screenshot() != before)


TRIALS = {
    "01": correct_a_pick_with_the_mouse,
    "02": drag_a_slider,
    "03": invert_again,
    "08": partial(press_a_key, label="Corridor (ms)"),
    "12": partial(press_a_key, label="Channels on each line"),
    "17": partial(press_a_key, label="Rw (Ω·m)"),
}


@pytest.mark.parametrize("path", sorted((ROOT / "lessons").glob("*.ipynb")), ids=lambda path: path.stem)
def test_a_lesson_runs_and_every_explorer_shows_its_picture(browser, lab, path):
    page, (folder, address, token) = run_lesson(browser, lab, path.name), lab
    code = "\n".join(cell.source for cell in nbformat.read(path, 4).cells if cell.cell_type == "code")
    eventually(lambda: pictures(page) == len(re.findall(r"^[^#\n]*lk\.explore\.", code, re.MULTILINE)))
    TRIALS.get(path.name[:2], lambda *_: None)(page, folder)
    page.goto("about:blank")
    visitor, key = browser.new_context().request, {"Authorization": f"token {token}"}
    for session in visitor.get(f"{address}/api/sessions", headers=key).json():  # twenty kernels would fill the memory
        visitor.delete(f"{address}/api/sessions/{session['id']}", headers=key)


def test_the_demonstration_has_no_code_needs_no_network_and_answers_a_slider(browser, tmp_path):
    with served(tmp_path / "log.txt", "demo", "02") as (address, token):
        assert "Predict" not in browser.new_context().request.get(address).text()
        page, asked = browser.new_page(viewport={"width": 1280, "height": 720}), []
        page.set_default_timeout(PATIENCE)
        page.route(
            lambda url: not url.startswith(address), lambda route: (asked.append(route.request.url), route.abort())
        )
        page.goto(f"{address}/?token={token}")
        eventually(lambda: pictures(page) == 3)
        assert "lk." not in page.inner_text("body") and "Predict" in page.inner_text("body")
        label = page.locator(".widget-label").first
        assert label.evaluate("each => parseFloat(getComputedStyle(each).fontSize)") >= 20
        drag_a_slider(page, None)
        assert asked == []
