"""A file is replaced whole, and keeps its permissions."""

import stat

import pytest

from mainlobe.atomic import replacing, write_atomically


def mode(path):
    return stat.S_IMODE(path.stat().st_mode)


@pytest.mark.parametrize("wanted", [0o600, 0o640, 0o666, 0o755])
def test_a_replaced_file_keeps_its_permissions(tmp_path, wanted):
    (path := tmp_path / "a").write_bytes(b"old")
    path.chmod(wanted)
    before = mode(path)  # Windows keeps only some of the bits
    with replacing(path) as partial:
        partial.write_bytes(b"new")
        assert mode(partial) & ~before == 0  # nobody else can read it meanwhile either
    assert (path.read_bytes(), mode(path)) == (b"new", before)


def test_a_new_file_has_the_usual_permissions(tmp_path):
    (tmp_path / "usual").touch()
    write_atomically(tmp_path / "a", b"new")
    assert mode(tmp_path / "a") == mode(tmp_path / "usual")
