"""Files on their way into the workspace."""

import io

import pytest

from core.errors import InputError
from ecg_dashboard.intake import uploads
from ecg_dashboard.workspace import Workspace


@pytest.fixture
def workspace(tmp_path):
    return Workspace(tmp_path / "workspace")


def staged(workspace):
    return [path.name for path in workspace.folder("uploads").rglob("*")]


def test_a_file_is_streamed_in_blocks_into_its_folder(workspace):
    content = bytes(range(256)) * 20_000

    class Watched(io.BytesIO):
        def read(self, size=-1):
            assert 0 < size < len(content) / 4
            return super().read(size)

    upload = uploads.begin(workspace, [("data/a.dat", len(content))])
    uploads.receive(workspace, upload, "data/a.dat", len(content), Watched(content))
    assert (uploads.folder(workspace, upload) / "data" / "a.dat").read_bytes() == content


def test_a_file_over_the_limit_is_refused_before_it_is_sent(workspace):
    with pytest.raises(InputError, match=r"big\.edf holds 3 GB, over the limit of 2 GB"):
        uploads.begin(workspace, [("big.edf", 3 * 2**30)])
    assert staged(workspace) == []


@pytest.mark.parametrize(
    ("name", "size_bytes", "message"),
    [
        ("b.dat", 9, "broke off"),
        ("a.hea", 4, "Two files are named"),
        ("b.dat", 3 * 2**30, "over the limit"),
        ("../b.dat", 4, "cannot be used"),
        ("x\\..\\..\\b.dat", 4, "cannot be used"),
        ("/b.dat", 4, "cannot be used"),
        ("b" * 300, 4, "too long"),
    ],
)
def test_a_file_that_fails_takes_its_whole_upload_with_it(workspace, name, size_bytes, message):
    upload = uploads.begin(workspace, [("a.hea", 4)])
    uploads.receive(workspace, upload, "a.hea", 4, io.BytesIO(b"1234"))
    with pytest.raises(InputError, match=message):
        uploads.receive(workspace, upload, name, size_bytes, io.BytesIO(b"1234"))
    assert staged(workspace) == []


def test_only_an_uploads_own_id_names_a_folder(workspace):
    uploads.discard(workspace, "..")
    assert workspace.root.is_dir()
    with pytest.raises(InputError, match="is gone"):
        uploads.folder(workspace, "..")
