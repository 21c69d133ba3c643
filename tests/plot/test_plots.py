import io

import numpy as np
import pytest
from support import small_gather

import labkit as lk
from labkit import plot


def test_wiggles_stand_at_their_geophones_with_time_running_down():
    gather = small_gather()
    picks = lk.Picks({"source_x": -1.0, "receiver_x": [4.0], "time": [0.003]})
    ax = plot.wiggle(gather, picks)
    assert ax.yaxis_inverted()
    assert (ax.get_xlim(), ax.get_xlabel()) == ((-2, 12), "Geophone position (m)")
    assert ax.lines[-1].get_xydata()[2].tolist() == [4, 3]


def test_an_image_puts_traces_in_line_order_and_leaves_a_gap_blank():
    gather = lk.Gather([[0, 0, 3], [0, 0, 1], [0, 0, 2], [0, 0, 4]], 0.001, headers={"receiver_x": [8.0, 0, 2, 10]})
    assert plot.image(gather).images[0].get_array()[2].tolist() == [1, 2, 0, 0, 3, 4]


@pytest.mark.parametrize("draw", [plot.wiggle, plot.image, plot.trace, plot.spectrum])
@pytest.mark.parametrize("data", [np.zeros((3, 20)), [[1.0, 2.0]], [[1.0, np.nan, 2], [0, np.inf, 1]]])
def test_odd_gathers_still_draw_with_units(draw, data):
    ax = draw(lk.Gather(data, 0.001))
    ax.figure.savefig(io.BytesIO())
    assert "(" in ax.get_ylabel()


def test_text_from_a_file_is_not_typeset():
    ax = plot.spectrum({r"$\nonsense{$": small_gather(), "other": small_gather()})
    ax.figure.savefig(io.BytesIO())
    assert ax.get_legend().get_texts()[0].get_text() == r"\$\nonsense{\$"


def test_a_profile_draws_the_refractor_below_the_ground(quarry):
    result = lk.refraction.plus_minus(quarry.picks())
    ground, rock = (line.get_ydata() for line in plot.profile(result).lines)
    assert ground - rock == pytest.approx(quarry.depth(result.x), abs=0.2)


def test_a_head_wave_leaves_at_the_critical_angle():
    x, depth = plot.sketches.head_wave_path(lk.Layers([10], vp=[1000, 2000]), 1, 100, 0)
    assert x == pytest.approx([100, 100 - 10 / np.sqrt(3), 10 / np.sqrt(3), 0])
    assert depth.tolist() == [0, 10, 10, 0]
