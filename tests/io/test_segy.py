import struct

import numpy as np
import pytest
import segyio
from support import small_gather

import labkit as lk


def segy(data, order=">", code=5, interval=2000, file_count=None, words=(), su=False):
    """A file laid out from the standard. `words` are (byte, type, value) for every trace header."""
    header = bytearray(b"\x40" * 3200 + bytes(400))
    struct.pack_into(order + "HxxHxxh", header, 3216, interval, file_count or data.shape[1], code)
    trace = bytearray(240)
    for byte, kind, value in [(115, "H", data.shape[1]), (117, "H", interval), *words]:
        struct.pack_into(order + kind, trace, byte - 1, value)
    body = b"".join(trace + row.astype(row.dtype.newbyteorder(order)).tobytes() for row in data)
    return bytes(body if su else header + body)


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        (path := tmp_path / "line.dat").write_bytes(content)
        return lk.io.read_gather(path, **options)

    return read


NOISE = np.random.default_rng(0).normal(size=(3, 257)).astype("f4")


@pytest.mark.parametrize("su", [False, True])
@pytest.mark.parametrize("order", "<>")
def test_byte_order_and_format_are_found_from_the_content(read, order, su):
    gather = read(segy(NOISE, order, su=su))
    assert np.array_equal(gather.data, NOISE)
    assert (gather.dt, gather.headers["format"][0]) == (0.002, "SU" if su else "SEG-Y")


def test_ibm_floats(read):
    assert read(segy(np.array([[0xC276A000, 0x41100000]], "u4"), code=1)).data.tolist() == [[-118.625, 1]]


def test_sixty_thousand_samples(read):
    assert read(segy(np.ones((2, 60000), "i2"), code=3)).data.shape == (2, 60000)


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ({"file_count": 500}, "claims 500 samples"),
        ({"words": [(115, "H", 1500)]}, "claims 1500 samples"),
        ({"code": 1}, "read as IEEE"),
        ({"words": [(71, "h", 82), (73, "i", 5), (81, "i", 9)]}, "scalar is 82"),
    ],
)
def test_a_lying_header_is_overruled_with_a_warning(read, fault, words):
    with pytest.warns(lk.FieldWarning, match=words):
        assert np.array_equal(read(segy(NOISE, **fault)).data, NOISE)


def test_a_missing_interval_is_never_assumed(read):
    with pytest.raises(lk.InputError, match="dt="):
        read(segy(NOISE, interval=0))
    assert read(segy(NOISE, interval=0), dt=0.001).dt == 0.001


def test_a_file_cut_short_is_refused(read):
    with pytest.raises(lk.InputError, match="does not end on a whole trace"):
        read(segy(NOISE)[:-100])


def test_segyio_reads_what_we_write(tmp_path):
    gather = small_gather()
    with segyio.open(lk.io.write_segy(tmp_path / "a.sgy", gather), ignore_geometry=True) as file:
        assert np.array_equal(file.trace.raw[:], gather.data)
        assert file.samples == pytest.approx(gather.times * 1e3)
        assert (file.header[2][segyio.su.gx], file.header[2][segyio.su.scalco]) == (4000, -1000)
