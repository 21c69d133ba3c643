import gzip
import struct

import numpy as np
import pytest
from support import quietly, small_gather

import labkit as lk

PLACED = ("SAMPLE_INTERVAL 0.001", "SOURCE_LOCATION 10", "RECEIVER_LOCATION 20")


def seg2(samples, count, code, order="<", trace=PLACED, general=()):
    """A one-trace file, laid out from the standard without labkit's writer."""

    def strings(lines):
        return b"".join(struct.pack(order + "H", len(s) + 3) + s.encode("latin-1") + b"\0" for s in lines) + b"\0\0"

    head = struct.pack(order + "HHHHB2sB2s", 0x3A55, 1, 4, 1, 1, b"\0", 1, b"\n").ljust(32, b"\0")
    block = struct.pack(order + "HHIIB", 0x4422, 32 + len(strings(trace)), len(samples), count, code).ljust(32, b"\0")
    pointer = struct.pack(order + "I", 36 + len(strings(general)))
    return head + pointer + strings(general) + block + strings(trace) + samples


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        (path := tmp_path / "shot.DAT").write_bytes(content)
        return lk.io.read_gather(path, **options)

    return read


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize(("code", "kind"), [(1, "h"), (2, "i"), (4, "f"), (5, "d")])
def test_plain_sample_formats_in_both_byte_orders(read, order, code, kind):
    assert read(seg2(struct.pack(f"{order}3{kind}", 1, -2, 300), 3, code, order)).data.tolist() == [[1, -2, 300]]


@pytest.mark.parametrize("order", "<>")
def test_packed_20_bit_samples(read, order):
    words = struct.pack(order + "5H", 0xF210, 5, 5, 0xFFFA, 1)  # exponents 0, 1, 2, 15; 0xFFFA is -5
    assert read(seg2(words, 4, 3, order)).data.tolist() == [[5, 10, -20, 32768]]


def test_interval_delay_feet_and_a_french_date(read):
    trace = ("SAMPLE_INTERVAL 0.00003125", "DELAY -0,010", *PLACED[1:], "DESCALING_FACTOR 0.5")
    content = seg2(struct.pack("<2h", 2, 4), 2, 1, trace=trace, general=("UNITS FEET", "ACQUISITION_DATE 4/AOÛT/15"))
    gather = read(gzip.compress(content))
    assert (gather.dt, gather.t0, gather.data.tolist()) == (31.25e-6, -0.01, [[1, 2]])
    assert gather.headers["offset"].item() == pytest.approx(3.048)
    assert any("feet" in note for note in gather.notes)


def test_a_positive_delay_is_doubted_unless_the_instrument_is_known_or_the_caller_decides(read):
    trace = (*PLACED, "DELAY 0.2")
    with pytest.warns(lk.FieldWarning, match="t0=-0.2"):
        assert read(seg2(b"\1\0", 1, 1, trace=trace)).t0 == 0.2
    assert read(seg2(b"\1\0", 1, 1, trace=trace), t0=-0.2).t0 == -0.2
    assert read(seg2(b"\1\0", 1, 1, trace=trace, general=["INSTRUMENT SUMMIT X One"])).t0 == -0.2


def test_a_missing_interval_is_asked_for(read):
    content = seg2(b"\1\0", 1, 1, trace=PLACED[1:])
    with pytest.raises(lk.InputError, match="dt="):
        read(content)
    assert read(content, dt=0.002).dt == 0.002


def test_a_huge_count_is_refused_before_memory_is_taken(read):
    with pytest.raises(lk.InputError, match=r"shot.DAT, byte \d+: .* no room for its 4000000000 samples"):
        read(seg2(b"\1\0", 4_000_000_000, 5))


@pytest.mark.parametrize(
    ("headers", "words"),
    [
        ({"source_x": 0.0, "source_z": 0.0, "receiver_x": 0.0, "receiver_z": 0.0}, "positions are missing"),
        ({"receiver_x": 48.1 + 1e-5 * np.arange(24)}, "GPS degrees"),
        ({"source_x": 40.0}, "loudest near"),
    ],
)
def test_doubtful_positions_are_warned_of(tmp_path, headers, words):
    gather = small_gather(24)
    path = lk.io.write_seg2(tmp_path / "a.sg2", lk.Gather(gather.data, 0.001, 0, gather.headers.assign(**headers)))
    with pytest.warns(lk.FieldWarning, match=words):
        lk.io.read_gather(path)


@pytest.mark.full
def test_obspy_reads_what_we_write(tmp_path):
    obspy, gather = pytest.importorskip("obspy"), small_gather(t0=0)
    with quietly():
        stream = obspy.read(lk.io.write_seg2(tmp_path / "a.sg2", gather), "SEG2")
    assert np.array_equal([trace.data for trace in stream], gather.data)
    assert stream[0].stats.delta == gather.dt
