import hashlib
import threading
from dataclasses import asdict
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
from support import field, listed

import labkit as lk
from labkit.course import samples

CONTENT = b"a record"
SAMPLE = samples.SampleFile(
    "line/1.dat", "owner/repo", "abc123", "some data/1.dat", hashlib.sha256(CONTENT).hexdigest(), "MIT", "A. Crew"
)


@pytest.fixture
def served(tmp_path, monkeypatch):
    """The one file on a server on localhost, and a fetch that asks that server."""
    monkeypatch.setattr(samples, "catalogue", lambda: [SAMPLE])
    monkeypatch.delenv("LABKIT_FIELD_FILES", raising=False)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    file = tmp_path / "www/owner/repo/abc123/some data/1.dat"
    file.parent.mkdir(parents=True)
    file.write_bytes(CONTENT)
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path / "www")) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield file, partial(lk.fetch, folder=tmp_path / "cache", server=f"http://127.0.0.1:{server.server_port}")
        server.shutdown()


def test_a_sample_is_downloaded_once_and_credited(served, capsys):
    file, fetch = served
    assert fetch("1.dat").read_bytes() == CONTENT
    assert "Credit: A. Crew\nLicence: MIT" in capsys.readouterr().out
    file.unlink()
    assert [path.name for path in fetch("line").iterdir()] == ["1.dat"]


@pytest.mark.parametrize(("fault", "words"), [("altered", "wrong checksum"), ("missing", "could not be downloaded")])
def test_a_bad_download_leaves_nothing(served, tmp_path, fault, words):
    file, fetch = served
    file.write_bytes(b"Please log in") if fault == "altered" else file.unlink()
    with pytest.raises(lk.InputError, match=words):
        fetch("line")
    assert not any((tmp_path / "cache/line").iterdir())


def test_a_mirror_needs_no_server_and_an_edited_copy_is_not_replaced(served, tmp_path, monkeypatch):
    file, fetch = served
    (tmp_path / "mirror/line").mkdir(parents=True)
    file.rename(tmp_path / "mirror/line/1.dat")
    monkeypatch.setenv("LABKIT_FIELD_FILES", str(tmp_path / "mirror"))
    fetch("1.dat").write_bytes(b"edited")
    with pytest.raises(lk.InputError, match="edited or damaged"):
        fetch("1.dat")


def test_an_unknown_name_lists_the_known():
    with pytest.raises(lk.InputError, match="refrapy-line1"):
        lk.fetch("refrapy")


def test_the_catalogue_holds_only_licensed_files_as_their_sources_list_them():
    sources = {row["file"]: row for row in listed("refraction") + listed("seismic") + listed("ert-logs")}
    for sample in samples.catalogue():
        assert asdict(sample).items() <= sources[sample.file].items()
        assert not sample.licence.startswith("no licence")
        assert hashlib.sha256(field(sample.file).read_bytes()).hexdigest() == sample.sha256
