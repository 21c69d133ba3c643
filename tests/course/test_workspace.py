import pytest

import labkit as lk
from labkit.course.workspace import deliver


@pytest.fixture
def course(tmp_path):
    (lessons := tmp_path / "lessons").mkdir()
    work = tmp_path / "my work"

    def release(text):
        (lessons / "00.ipynb").write_text(text)
        deliver(lessons, work)
        return {path.name: path.read_text() for path in work.glob("*.ipynb")}

    release("first")
    return release, work


def test_an_untouched_notebook_is_updated_and_a_deleted_one_restored(course):
    release, work = course
    assert release("second") == {"00.ipynb": "second"}
    (work / "00.ipynb").unlink()
    assert release("second") == {"00.ipynb": "second"}


def test_a_changed_notebook_is_kept_and_each_new_version_arrives_once_beside_it(course):
    release, work = course
    (work / "00.ipynb").write_text("mine")
    assert release("first") == {"00.ipynb": "mine"}
    assert release("second") == {"00.ipynb": "mine", "00.new.ipynb": "second"}
    (work / "00.new.ipynb").write_text("mine too")
    assert release("second") == {"00.ipynb": "mine", "00.new.ipynb": "mine too"}
    assert release("third") == {"00.ipynb": "mine", "00.new.ipynb": "mine too", "00.new2.ipynb": "third"}


def test_a_damaged_ledger_costs_nothing(course):
    release, work = course
    (work / "00.ipynb").write_text("mine")
    (work / ".labkit.json").write_text("[")
    assert release("second")["00.ipynb"] == "mine"


def test_the_originals_are_not_a_work_folder(tmp_path):
    with pytest.raises(lk.InputError, match="originals"):
        deliver(tmp_path, tmp_path)
