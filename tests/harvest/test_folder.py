import pytest

from imena.errors import ImenaError
from imena.harvest.window import parse_moment
from imena.pipeline.harvest import LossError
from tests.harvest.library import Library, numbers
from tests.harvest.standins import SLIM, person


def export(path, ids, **options):
    records = "\n".join(person(str(number), **options) for number in ids)
    path.write_text(f'<collection xmlns="{SLIM}">\n{records}\n</collection>')


@pytest.fixture
def drop(tmp_path):
    folder = tmp_path / "drop"
    folder.mkdir()
    export(folder / "a.xml", range(18))
    export(folder / "b.xml", [18, 19])
    return folder


@pytest.fixture
def library(store, drop):
    library = Library(store, "files", drop)
    assert library.harvest().persons == library.take_work() == 20
    return library


def test_only_changed_files_are_read(library, drop):
    (drop / "a.xml").touch()
    (drop / "README.txt").write_text("Our export")
    (drop / "c.xml.part").write_text("<collec")
    assert library.harvest().read == 0
    export(drop / "b.xml", [18, 19, 20])
    assert library.harvest().read == 3 and library.take_work() == 1
    assert library.harvest(full=True).read == 21 and library.take_work() == 0


def test_a_record_is_withdrawn_once_no_file_holds_it_and_may_return(library, drop):
    (drop / "later").mkdir()
    (drop / "a.xml").rename(drop / "later" / "a.xml")
    export(drop / "c.xml", [19])
    (drop / "b.xml").unlink()
    assert library.harvest(since=parse_moment("2020-01-01")).withdrawn == 0
    assert library.harvest().withdrawn == 1 and library.ids() == numbers(20) - {"18"}
    export(drop / "b.xml", [18])
    library.harvest()
    assert library.ids() == numbers(20)


def test_a_large_loss_stops_until_it_is_accepted(library, drop):
    (drop / "a.xml").unlink()
    for _ in range(2):
        with pytest.raises(LossError, match="18 of its 20"):
            library.harvest()
    assert library.harvest(accept_losses=True).withdrawn == 18


def test_an_unreadable_file_withdraws_nothing_and_holds_up_no_other(library, drop):
    (drop / "b.xml").write_bytes(b"\x89PNG\r\n\x1a\n" + bytes(range(256)))
    export(drop / "c.xml", [20])
    with pytest.raises(ImenaError, match=r"b\.xml"):
        library.harvest()
    with pytest.raises(ImenaError, match=r"b\.xml"):
        library.check()
    assert library.ids() == numbers(21)


@pytest.mark.parametrize("cut_at", ['001">16<', "</record>\n", "Франко"])
def test_a_file_that_is_cut_off_keeps_its_records(library, drop, cut_at):
    text = (drop / "a.xml").read_text()
    end = text.index(cut_at, text.index('001">16<')) + len(cut_at)
    (drop / "a.xml").write_text(text[:end])
    try:
        library.harvest()
        export(drop / "c.xml", [20])
        library.harvest()
    except ImenaError as error:
        assert "a.xml" in str(error)
    assert library.ids() >= numbers(20)


def test_a_folder_that_is_missing_is_a_failure_not_a_loss(library, drop):
    drop.rename(drop.with_name("unmounted"))
    with pytest.raises(ImenaError, match="does not exist"):
        library.harvest(accept_losses=True)
    assert library.ids() == numbers(20)


def test_an_older_export_does_not_overwrite_a_newer(library, drop):
    export(drop / "new.xml", [1], surname="Нове", version="20250101000000")
    library.harvest()
    export(drop / "old.xml", [1], surname="Старе", version="20240101000000")
    assert library.harvest().older == 1
    library.harvest(full=True)
    assert "Нове" in library.text("1")
