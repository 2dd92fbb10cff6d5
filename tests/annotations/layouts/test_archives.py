import io
import tarfile

import pytest

from annotations.layouts.archives import FoundFile, Unpacker
from harweb.errors import InputError
from tests.made_files import zipped


def expand(tmp_path, content, name="study.zip"):
    (tmp_path / name).write_bytes(content)
    unpacker = Unpacker(tmp_path / "scratch")
    found = unpacker.expand([FoundFile(name, tmp_path / name)])
    return {file.path: file.location.read_bytes() for file in found}, unpacker.problems


def test_inner_archives_become_folders_and_junk_is_dropped(tmp_path):
    members = {"s1/walk.zip": zipped({"a.csv": "1"}), "__MACOSX/s1/._a": "", "s1\\b.csv": "2"}
    found = expand(tmp_path, zipped(members | {".DS_Store": ""}))
    assert found == ({"study/s1/walk/a.csv": b"1", "study/s1/b.csv": b"2"}, [])


@pytest.mark.parametrize("name", ["../out.csv", "/out.csv", "a/../../out.csv", "C:\\out.csv"])
def test_a_path_cannot_leave_its_folder(tmp_path, name):
    found, problems = expand(tmp_path, zipped({name: "x", "good.csv": "1"}))
    assert found == {"study/good.csv": b"1"}
    assert "outside" in str(problems[0])
    assert not list(tmp_path.parent.rglob("out.csv"))


def test_links_in_a_tar_are_not_followed(tmp_path):
    packed = io.BytesIO()
    with tarfile.open(fileobj=packed, mode="w:gz") as archive:
        link = tarfile.TarInfo("link.csv")
        link.type, link.linkname = tarfile.SYMTYPE, "../neighbour.csv"
        archive.addfile(link)
        archive.addfile(tarfile.TarInfo("a.csv"))
    assert expand(tmp_path, packed.getvalue(), "study.tar.gz") == ({"study/a.csv": b""}, [])


@pytest.mark.parametrize("variable", ["HARWEB_MAX_ARCHIVE_MEMBERS", "HARWEB_MAX_UNPACKED_BYTES"])
def test_a_limit_refuses_before_anything_is_unpacked(tmp_path, monkeypatch, variable):
    monkeypatch.setenv(variable, "1")
    with pytest.raises(InputError, match=variable):
        expand(tmp_path, zipped({"a.csv": "1", "b.csv": "2"}))
    assert not (tmp_path / "scratch").exists()


def test_a_damaged_byte_never_gives_wrong_content(tmp_path):
    clean = zipped({"a.csv": "1,2,3\n" * 9})
    for place in range(len(clean)):
        damaged = clean[:place] + bytes([clean[place] ^ 0x55]) + clean[place + 1 :]
        found, _ = expand(tmp_path, damaged)
        assert set(found.values()) <= {b"1,2,3\n" * 9}
