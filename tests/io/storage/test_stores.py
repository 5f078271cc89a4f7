import gc
import io
import nturl2path
from types import SimpleNamespace

import pytest
from pyarrow import fs

from factions.io.storage import paths, stores


class Publishing:
    """As S3: one request copies only a small object, and an upload shows once it is closed."""

    def __init__(self, objects, failing=False):
        self.objects, self.failing = objects, failing

    def get_file_info(self, path):
        return fs.FileInfo(path, fs.FileType.File, size=len(self.objects[path]))

    def open_input_file(self, path):
        return Download(self.objects[path], self.failing)

    def open_output_stream(self, path, compression):
        return Upload(self.objects, path)

    def delete_file(self, path):
        del self.objects[path]


class Download(io.BytesIO):
    def __init__(self, content, failing):
        super().__init__(content)
        self.failing = failing

    def read(self, size):
        if self.failing and self.tell():
            raise OSError("connection reset")
        return super().read(size)


class Upload(io.BytesIO):
    def __init__(self, objects, path):
        self.objects, self.path = objects, path

    def close(self):
        self.objects[self.path] = self.getvalue()

    __del__ = close


def test_a_large_object_is_streamed_and_a_failed_move_leaves_both_ends(monkeypatch):
    monkeypatch.setattr(stores, "LARGEST_MOVE", 4)
    monkeypatch.setattr(stores, "COPY_BYTES", 4)
    objects = {"new": b"0123456789", "file": b"old"}
    with pytest.raises(OSError, match="reset"):
        stores.ArrowStore(Publishing(objects, failing=True)).move("new", "file")
    gc.collect()
    assert objects == {"new": b"0123456789", "file": b"old"}
    stores.ArrowStore(Publishing(objects)).move("new", "file")
    assert objects == {"file": b"0123456789"}


@pytest.mark.parametrize(
    ("uri", "path"),
    [("file:///C:/my%20data/a.csv", r"C:\my data\a.csv"), ("file://nas/x/a", r"\\nas\x\a")],
)
def test_a_file_uri_means_on_windows_what_it_does_there(uri, path, monkeypatch):
    monkeypatch.setattr("urllib.request.url2pathname", nturl2path.url2pathname)
    monkeypatch.setattr(paths, "sys", SimpleNamespace(platform="win32"))
    assert paths._file_path(uri) == path
