import subprocess
import sys

import numpy as np
import pytest
from matplotlib.backend_bases import MouseEvent

import labkit as lk


@pytest.fixture
def path(tmp_path):
    return tmp_path / "picks.csv"


@pytest.fixture
def tool(quarry_line, path):
    return lk.explore.picking(quarry_line, path)


def mouse(tool, kind, x, ms, button=1):
    figure = tool.widget.children[-1].figure
    event = MouseEvent(f"{kind}_event", figure.canvas, *figure.axes[0].transData.transform((x, ms)), button)
    figure.canvas.callbacks.process(event.name, event)


def corrected(path):
    table = lk.io.read_picks(path).table
    return table.loc[table["manual"], ["record", "receiver_x", "time"]].round(6).to_numpy().tolist()


def test_looking_around_corrects_and_writes_nothing(tool, path):
    tool.buttons["next"].click()
    tool.controls["trace"].value = 9
    assert tool.caption.startswith("Record 2, shot at 0 m. Channel 9: 29.")
    assert tool.controls["time"].value == pytest.approx(29.3, abs=0.6)  # 16 m at 550 m/s
    assert not tool.book.table["manual"].any()
    assert not path.exists()


def test_controls_alone_correct_delete_and_undo_where_ipympl_is_missing(quarry_line, path, monkeypatch):
    monkeypatch.setitem(sys.modules, "ipympl.backend_nbagg", None)
    tool = lk.explore.picking(quarry_line, path)
    assert "Pick with the controls" in tool.status
    tool.buttons["next"].click()
    tool.controls["trace"].value = 3
    tool.controls["time"].value = 12.5
    assert corrected(path) == [[2, 4, 0.0125]]
    tool.buttons["delete"].click()
    assert len(lk.io.read_picks(path)) == 431
    tool.buttons["previous"].click()
    tool.buttons["undo"].click()
    assert corrected(path) == [[2, 4, 0.0125]]
    assert tool.caption.startswith("Record 2, shot at 0 m. Channel 3: 12.50")


def test_a_fast_drag_sets_every_trace_that_it_crosses_and_is_one_undo(tool, path):
    mouse(tool, "button_press", 10.3, 40)
    mouse(tool, "motion_notify", 16, 46)
    mouse(tool, "button_release", 16, 46)
    mouse(tool, "motion_notify", 30, 20)
    assert corrected(path) == [[1, 10, 0.04], [1, 12, 0.042], [1, 14, 0.044], [1, 16, 0.046]]
    tool.buttons["undo"].click()
    assert corrected(path) == []


def test_a_right_click_deletes(tool):
    mouse(tool, "button_press", 20, 40, button=3)
    assert tool.caption.endswith("Channel 11: no pick.")
    assert len(tool.picks) == 431


def test_running_the_cell_again_loses_nothing(tool, quarry_line, path):
    tool.controls["time"].value = 33
    assert lk.explore.picking(quarry_line, path).picks.table["time"][0] == 0.033


def test_a_failed_save_is_shown_as_text_and_keeps_the_picks(quarry_line, tmp_path):
    (tmp_path / "a&b").write_text("a file where the folder should be")
    tool = lk.explore.picking(quarry_line, tmp_path / "a&b" / "picks.csv", mouse=False)
    tool.controls["time"].value = 33
    assert tool.status.startswith("NOT SAVED")
    assert "a&amp;b" in tool._status.value
    assert tool.picks.table["time"][0] == 0.033


def test_records_without_positions_and_of_unequal_size_can_be_picked(quarry_line, path):
    part = quarry_line.select(np.r_[48:96, 96:106])
    tool = lk.explore.picking(lk.Gather(part.data, part.dt, part.t0, part.headers[["record", "channel"]]), path)
    tool.controls["trace"].value = 48
    tool.buttons["next"].click()
    tool.buttons["save"].click()
    assert tool.caption.startswith("Record 3. Channel 10:")
    assert path.read_text().count("\n") == 2 + 58


def test_the_mouse_canvas_leaves_other_figures_as_they_were():
    code = "import matplotlib as m, labkit; m.use('svg'); labkit.explore.picking(); print(m.get_backend())"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split()[-1] == "svg"


def test_velocity_picks_are_kept_replaced_clicked_and_removed():
    tool = lk.explore.velocity_picking()
    with pytest.raises(lk.InputError, match="No picks"):
        _ = tool.velocities
    for time, velocity in ((60, 1500), (62, 1600)):
        tool.controls["time"].value, tool.controls["velocity"].value = time, velocity
        tool.buttons["keep"].click()
    tool.controls["mouse"].value = True
    canvas = tool.widget.children[-1]
    canvas.draw()
    place = canvas.figure.axes[0].transData.transform((2000, 165))
    canvas.callbacks.process("button_press_event", MouseEvent("button_press_event", canvas, *place, button=1))
    assert tool.picks == {0.062: 1600, 0.165: 2000}
    tool.buttons["automatic"].click()
    assert len(tool.velocities.table) == 3 and tool.picks[0.062] == 1600
    tool.buttons["remove"].click()
    assert 0.165 not in tool.picks
