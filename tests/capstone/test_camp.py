import hashlib
import hmac
import json
import shutil

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from support import ROOT, quietly

import labkit as lk
from labkit import capstone as cap
from labkit.course.cli import main

HOLE, X = cap.Borehole(200, 30), np.arange(0, 601, 5.0)
EVERY = [
    cap.Refraction(100, 2, "sh", 24, 3),
    cap.Resistivity(50, 5, 24),
    cap.Reflection(300, 60),
    cap.Borehole(9, 20, True),
]


def truth(site, well=None):
    return cap.Answer(X, site.bedrock(X), 1, *(well or (site.channel, site.bedrock(site.channel) - 3)))


def test_a_seed_means_one_site_everywhere_and_for_ever():
    share = int(hmac.new(b"", b"3|channel", hashlib.sha256).hexdigest()[:12], 16) / 16**12
    assert cap.Site(3).channel == cap.Site(" 3").channel == 115 + 370 * share
    assert cap.Site(3).bedrock([0, 330, 600]) == approx([16.593, 53.179, 19.308], abs=0.001)  # as first released
    secret = cap.Site(3, "hush")
    assert secret.channel != cap.Site(3).channel and np.array_equal(secret.ground(X), cap.Site(3).ground(X))


def test_every_site_is_as_the_lesson_describes():
    sites = [cap.Site(seed) for seed in range(300)]
    assert np.mean([site.gas is not None for site in sites]) == approx(0.6, abs=0.08)
    for site in sites:
        assert (np.diff(site.bases(X), axis=0) >= 0).all() and 35 < site.bedrock(site.channel) < 59
        assert cap.Score(truth(site), site).total == approx(100)


def test_the_rocks_behave_as_rocks_do():
    vp, vs, _, resistivity, gamma = (column for _, column in cap.rock_table().items())
    assert vp["dry till"] < 1000 < 1500 < vp["wet till"] and vs["wet till"] == approx(vs["dry till"], rel=0.05)
    assert min(resistivity[["gravel", "gas sand"]]) > 5 * max(resistivity[["clay", "shale", "wet till"]])
    assert vp["gas sand"] < vp["gravel"] and gamma["gravel"] < 40 < gamma["clay"]


def test_scores():
    site, random = cap.Site(3), np.random.default_rng(0)
    noisy = site.bedrock(X) + random.normal(0, 2, len(X))
    honest, cocky, timid = (cap.Score(cap.Answer(X, noisy, error, 330, 40), site) for error in (2, 0.2, 20))
    assert honest.rms == approx(2, rel=0.1) and honest.honesty == 25 and max(cocky.honesty, timid.honesty) < 4
    wells = [(site.gas, 28), (site.gas, 80), (site.channel, 10), (site.channel, 70)]
    scores = [cap.Score(truth(site, well), site) for well in wells]
    assert [(each.struck, each.water) for each in scores] == [("gas", 0), ("gas", 0), ("wet till", 0), ("shale", 0)]


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: cap.Refraction(500, 5), "off the site"),
        (lambda: cap.Borehole(-1, 20), "from 0 to 600"),
        (lambda: cap.Resistivity(0, 5, 24.5), "whole number"),
        (lambda: cap.Borehole(5, float("nan")), "finite"),
        (lambda: cap.Refraction(0, 2, "SV"), "Choose from P, SH"),
        (lambda: cap.Borehole(300, 100, True), "Nothing was spent"),
    ],
)
def test_a_refused_order_costs_nothing(make, words, tmp_path):
    camp = cap.Camp(tmp_path, 1)
    camp.order(cap.Borehole(10, 90))
    with pytest.raises(lk.InputError, match=words):
        camp.order(make())
    assert cap.Camp(tmp_path).spent == 18 and len(list(tmp_path.iterdir())) == 2


def test_an_interrupted_order_is_paid_once_and_arrives_whole(tmp_path, monkeypatch):
    def interrupted(site, order, folder):
        folder.mkdir()
        (folder / "half.las").touch()
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr("labkit.capstone.camp.carry_out", interrupted)
        cap.Camp(tmp_path / "a", 1).order(HOLE)
    again = cap.Camp(tmp_path / "a")
    files = [camp.order(HOLE) / "logs.las" for camp in (again, cap.Camp(tmp_path / "b", "1"))]
    assert again.spent == 8 and files[0].read_bytes() == files[1].read_bytes()
    assert [path.name for path in files[0].parent.iterdir()] == ["logs.las"]


def test_a_ledger_of_format_1_opens_and_others_are_left_alone(tmp_path):
    order = {"kind": "borehole", "x": 200.0, "depth": 30.0, "vsp": False}
    answer = {"x": [0, 600], "depth": [20, 20], "error": [4, 4], "well_x": 300, "well_depth": 30}
    saved = {"format": 1, "seed": "7", "marked": False, "orders": [order], "answers": [answer]}
    (ledger := tmp_path / "camp.json").write_text(json.dumps(saved))
    assert (cap.Camp(tmp_path).orders, cap.Camp(tmp_path, 7).answers[0].well_x) == ([HOLE], 300)
    with pytest.raises(lk.InputError, match="seed '7'"):
        cap.Camp(tmp_path, 8)
    for text, words in ((json.dumps(saved | {"format": 2}), "Update labkit"), ("{", "damaged"), ("[]", "damaged")):
        ledger.write_text(text)
        with pytest.raises(lk.InputError, match=words):
            cap.Camp(tmp_path, 7)
        assert ledger.read_text() == text


def test_the_mishaps_are_in_the_files(tmp_path):
    camp = cap.Camp(tmp_path, 3)
    line = lk.io.read_line(camp.order(cap.Refraction(215, 5, "SH")))
    camp.hand_in(truth(cap.Site(3)))
    assert "geophone 31 was reversed; record 6 was triggered" in camp.mishaps()
    picks = lk.refraction.pick_first_breaks(line)
    assert lk.refraction.quality_control(picks).suspects == [6]
    shot = line.record(5).data[28:34]  # beside the shot, where the first swing is negative
    first_swing = [np.sign(trace[np.argmax(np.abs(trace) > 0.05 * np.abs(trace).max())]) for trace in shot]
    assert first_swing == [-1, -1, 1, -1, -1, -1]


@pytest.fixture(scope="module")
def delivered(tmp_path_factory):
    camp = cap.Camp(tmp_path_factory.mktemp("camp"), "files")
    return [file for order in EVERY for file in sorted(camp.order(order).iterdir())]


def test_every_file_opens_and_says_that_it_is_synthetic(delivered):
    summaries = [lk.io.inspect(file) for file in delivered]
    assert [each["kind"] for each in summaries] == [*["gather"] * 3, "ert", "picks", "gather", "log", "gather"]
    for file in delivered:
        assert (
            b"synthetic" in file.read_bytes().lower() or "synthetic" in file.read_bytes()[:3200].decode("cp037").lower()
        )


@pytest.mark.full
@pytest.mark.filterwarnings("ignore")
def test_other_programs_read_the_same_values(delivered):
    import lasio
    import segyio

    obspy, gimli = pytest.importorskip("obspy"), pytest.importorskip("pygimli.physics.ert")
    for file in delivered:
        if file.suffix == ".sg2":
            assert np.array_equal([trace.data for trace in obspy.read(file)], lk.io.read_gather(file).data)
        elif file.suffix == ".sgy":
            with segyio.open(file, ignore_geometry=True) as stream:
                assert np.array_equal(stream.trace.raw[:], lk.io.read_gather(file).data)
        elif file.suffix == ".las":
            assert lasio.read(file)["GR"] == approx(lk.io.read_log(file).curve("gamma"))
        elif file.suffix == ".dat":
            theirs = gimli.load(str(file))
            assert np.array(theirs["rhoa"]) == approx(lk.io.read_ert(file).table["rhoa"].to_numpy())


@pytest.mark.full
def test_a_careful_survey_beats_the_short_cuts(tmp_path):
    import runpy

    ways = runpy.run_path(str(ROOT / "benchmarks" / "capstone.py"))
    scores = {}
    for name in ("careful", "resistor", "middle"):
        camps = [cap.Camp(tmp_path / f"{name}{seed}", seed) for seed in range(101, 121)]
        with quietly():
            scores[name] = [camp.hand_in(ways[name](camp)) for camp in camps]
    careful, *others = (np.mean([score.total for score in each]) for each in scores.values())
    assert sum(score.struck == "gravel" for score in scores["careful"]) >= 18 and careful > max(others) + 20


def test_marked_work(tmp_path, capsys):
    folder, secret = tmp_path / "class", ["--secret", str(tmp_path / "secret.json")]
    camps = {name: cap.Camp(folder / name, name, marked=True) for name in ("ann", "bo", "=cy")}
    for camp in camps.values():
        with pytest.warns(lk.FieldWarning, match="on order"):
            assert not camp.order(cap.Borehole(200, 90)).exists()
    assert main(["fill", str(folder), *secret]) == 1 and "--new" in capsys.readouterr().err
    assert main(["fill", str(folder), *secret, "--new"]) == 0
    assert main(["fill", str(folder), *secret, "--new"]) == 1
    key = json.loads((tmp_path / "secret.json").read_text())["secret"]
    site, well = cap.Site("ann", key), lk.io.read_log(camps["ann"].order(cap.Borehole(200, 90)) / "logs.las")
    assert np.median(np.abs(well.curve("gamma") / site.values("gamma")[site.rock_at(200, well.depth)] - 1)) < 0.1
    assert not any(key.encode() in file.read_bytes() for file in folder.rglob("*") if file.is_file())
    assert camps["ann"].hand_in(truth(site)) is None

    shutil.rmtree(folder / "bo")  # a fresh start does not refill the budget
    with quietly():
        camps["bo"].order(cap.Borehole(400, 100))
    (folder / "di").mkdir()
    (folder / "di" / "camp.json").write_text("oops")
    assert main(["fill", str(folder), *secret]) == 1 and "over budget" in capsys.readouterr().out
    assert main(["score", str(folder), *secret, "--to", str(tmp_path / "marks")]) == 0
    marks = pd.read_csv(tmp_path / "marks" / "marks.csv", index_col="folder")
    assert marks.loc["ann", "total"] == 100 and "damaged" in marks.loc["di", "note"] and "'=cy" in marks.index
    assert (tmp_path / "marks" / "ann.png").read_bytes()[:4] == b"\x89PNG"
