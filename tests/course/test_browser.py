"""The real JupyterLab in a real Chromium: the one named by LABKIT_BROWSER, or else one on the PATH."""

import os
import re
import shutil
import subprocess
import sys
import time

import pytest
from playwright.sync_api import expect, sync_playwright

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


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    """The work folder, address and token of a server that `labkit start` runs."""
    home = tmp_path_factory.mktemp("lab")
    folder, log = home / "my lessons", home / "log.txt"
    command = [sys.executable, "-m", "labkit", "start", str(folder), "--no-browser", "--port", "18888"]
    with log.open("w") as stream:
        server = subprocess.Popen(command, stdout=stream, stderr=stream, env=os.environ | {"JUPYTER_TOKEN": ""})
    try:
        pattern = r"(http://127\.0\.0\.1:\d+)/\S*\?token=(\w{20,})"
        yield folder, *eventually(lambda: re.search(pattern, log.read_text()), 180).groups()
    finally:
        server.terminate()
        try:
            server.wait(20)
        except subprocess.TimeoutExpired:  # Jupyter can hang after it has stopped several kernels at once
            server.kill()


def run_lesson(browser, lab, name):
    _, address, token = lab
    page = browser.new_page(viewport={"width": 1400, "height": 1100})
    page.set_default_timeout(PATIENCE)
    page.goto(f"{address}/lab/workspaces/{name[:2]}/tree/{name}?token={token}")
    page.get_by_text("| Idle").wait_for()
    page.get_by_role("menuitem", name="Run", exact=True).click()
    page.locator(".lm-Menu-item[data-command='runmenu:run-all']").click()
    last = page.locator(".jp-CodeCell .jp-InputPrompt").last
    expect(last).to_have_text(re.compile(r"\[[1-9]\d+\]"), timeout=PATIENCE)
    expect(page.locator("[data-mime-type='application/vnd.jupyter.error']")).to_have_count(0)
    return page


def scroll_to(page, target):
    """JupyterLab lays out only the cells in view, so go up from the end until the target is among them."""
    page.mouse.move(345, 600)
    eventually(lambda: target.is_visible() or page.mouse.wheel(0, -500))
    target.scroll_into_view_if_needed()
    page.wait_for_timeout(1500)


def test_the_server_refuses_a_visitor_without_the_token(browser, lab):
    assert browser.new_context().request.get(f"{lab[1]}/api/contents").status == 403


def test_a_slider_in_lesson_02_changes_the_picture(browser, lab):
    page = run_lesson(browser, lab, "02_refraction_plus_minus.ipynb")
    explorer = page.locator(".jp-OutputArea-output", has_text="Error in t_AB")
    picture, handle = explorer.locator("img"), explorer.locator(".noUi-handle").first
    scroll_to(page, picture)
    before = picture.screenshot()
    handle.hover()
    page.mouse.down()
    page.mouse.move(handle.bounding_box()["x"] + 70, handle.bounding_box()["y"], steps=8)
    page.mouse.up()
    eventually(lambda: picture.screenshot() != before)
    assert float(explorer.locator(".widget-readout").first.inner_text()) > 3


def test_a_pick_corrected_with_the_mouse_is_in_the_saved_file(browser, lab):
    page = run_lesson(browser, lab, "01_first_breaks.ipynb")
    tool = page.locator(".jp-OutputArea-output", has_text="quarry.csv")
    canvas = tool.locator("canvas").last
    scroll_to(page, canvas)
    box = canvas.bounding_box()
    canvas.click(position={"x": 0.53 * box["width"], "y": 0.3 * box["height"]})
    expect(tool).to_contain_text("with 1 correction", timeout=60_000)

    table = lk.io.read_picks(lab[0] / "picks" / "quarry.csv").table
    pick = table[table["manual"]].squeeze()
    # The axes show x from -2 to 96 m and time from -7 to 120 ms, inside their labels and caption.
    assert (pick["record"], pick["receiver_x"]) == (1, pytest.approx(47, abs=4))
    assert pick["time"] == pytest.approx(0.018, abs=0.006)


def test_the_smoothing_slider_in_lesson_03_inverts_again(browser, lab):
    page = run_lesson(browser, lab, "03_refraction_tomography.ipynb")
    explorer = page.locator(".jp-OutputArea-output", has_text="Smoothing λ").last
    picture = explorer.locator("img")
    scroll_to(page, picture)
    before = picture.screenshot()
    track = explorer.locator(".noUi-base").first
    track.click(position={"x": 0.97 * track.bounding_box()["width"], "y": 1})
    eventually(lambda: picture.screenshot() != before)
    expect(explorer).not_to_contain_text("Working")


@pytest.mark.parametrize(
    ("name", "label"), [("08_zero_offset_vsp.ipynb", "Corridor (ms)"), ("17_log_analysis.ipynb", "Rw (Ω·m)")]
)
def test_a_slider_answers_the_keyboard(browser, lab, name, label):
    page = run_lesson(browser, lab, name)
    explorer = page.locator(".jp-OutputArea-output", has=page.locator(".widget-label", has_text=label))
    picture = explorer.locator("img")
    scroll_to(page, picture)
    before = picture.screenshot()
    explorer.locator(".noUi-handle").first.press("PageUp")
    eventually(lambda: picture.screenshot() != before)
