"""Public field files, downloaded on request from a pinned commit and checked against their checksums."""

import csv
import os
import shutil
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from urllib.parse import quote

import pooch

from labkit.core.errors import InputError, counted, listing
from labkit.core.progress import progress
from labkit.course.shipped import data_path, shipped
from labkit.io.files import PathLike, as_path, writing

SERVER = "https://raw.githubusercontent.com"


@dataclass(frozen=True)
class SampleFile:
    """A row of data/samples.csv."""

    file: str
    repo: str
    commit: str
    path_in_repo: str
    sha256: str
    licence: str
    credit: str


def catalogue() -> list[SampleFile]:
    """Every file that `fetch` can get."""
    with data_path("samples.csv").open(encoding="utf-8", newline="") as stream:
        return [SampleFile(**row) for row in csv.DictReader(stream)]


def fetch(name: str, folder: PathLike | None = None, *, server: str = SERVER) -> Path:
    """Get a public field sample, print its credit and licence, and return its path. It is downloaded only once.

    Parameters
    ----------
    name
        A folder of records such as "refrapy-line1", or a file such as "padova_Shot1.dat". `labkit fetch` lists them.
    folder
        Where to keep samples. By default, this user's cache folder.
    server
        Serves files as SERVER/owner/repository/commit/path. Files that the folder named by the environment
        variable LABKIT_FIELD_FILES holds are copied from there instead, with no network.
    """
    relative, files = _find(name)
    home = Path(pooch.os_cache("labkit")) if folder is None else as_path(folder)
    for sample in progress(files, "Fetching"):
        _get(sample, home / sample.file, server)
    print(f"{relative}: {counted(len(files), 'file')} from the repository {files[0].repo}.")
    for credit, licence in dict.fromkeys((sample.credit, sample.licence) for sample in files):
        print(f"Credit: {credit}\nLicence: {licence}")
    return home / relative


def copy_fetched(folder: Path) -> int:
    """Copy the sample files that are in this user's cache, or came in a bundle, and count them."""
    count = 0
    for sample in catalogue():
        if copy := _nearby(sample, Path(pooch.os_cache("labkit"))):
            with writing(folder / sample.file, overwrite=True) as partial:
                shutil.copyfile(copy, partial)
            count += 1
    return count


def _nearby(sample: SampleFile, first: Path | None = None) -> Path | None:
    """A sound copy in `first` (by default the folder that LABKIT_FIELD_FILES names), or in a bundle's samples."""
    folders = first or os.environ.get("LABKIT_FIELD_FILES"), shipped("samples")
    return next((copy for each in folders if each and _is_sound(copy := as_path(each) / sample.file, sample)), None)


def _find(name: str) -> tuple[PurePosixPath, list[SampleFile]]:
    found: dict[PurePosixPath, list[SampleFile]] = {}
    wanted = "/" + str(name).replace("\\", "/").strip("/").lower()
    for sample in catalogue():
        for place in (PurePosixPath(sample.file), PurePosixPath(sample.file).parent):
            if f"/{place}".lower().endswith(wanted):
                found.setdefault(place, []).append(sample)
    if len(found) != 1:
        known = found or sorted({PurePosixPath(sample.file).parent.name for sample in catalogue()})
        raise InputError(
            f"{name!r} does not name one sample. Try {listing(known, 20)}; `labkit fetch` lists every file."
        )
    return next(iter(found.items()))


def _get(sample: SampleFile, target: Path, server: str) -> None:
    if _is_sound(target, sample):
        return
    url = f"{server.rstrip('/')}/{sample.repo}/{sample.commit}/{quote(sample.path_in_repo)}"
    if target.exists():
        raise InputError(
            f"{target} is not the published file: it was edited or damaged. Move it away, and fetch again."
        )
    with writing(target, overwrite=False) as partial:
        if copy := _nearby(sample):
            shutil.copyfile(copy, partial)
            return
        try:
            pooch.HTTPDownloader(timeout=30)(url, str(partial), None)
        except OSError as error:  # which is what every failure in requests is
            raise InputError(
                f"{target.name} could not be downloaded from {server} ({type(error).__name__}). Fetch it where there "
                "is a network, or set LABKIT_FIELD_FILES to a folder that holds a copy."
            ) from None
        if not _is_sound(partial, sample):
            raise InputError(
                f"{target.name} arrived with the wrong checksum and was not kept. A login page on this network may "
                "have answered in its place; try again."
            )


def _is_sound(path: Path, sample: SampleFile) -> bool:
    return path.is_file() and pooch.file_hash(str(path)) == sample.sha256
