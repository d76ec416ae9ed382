import functools
import hashlib
import http.server
import threading

import pytest
from click.testing import CliRunner

from steelyard_tools.emulator import command
from steelyard_tools.emulator.image import Image, ImageError

CONTENT = b"an image"
IMAGE = Image("test.uf2", hashlib.sha256(CONTENT).hexdigest(), 6)


@pytest.fixture(autouse=True)
def empty_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setitem(command.IMAGES, IMAGE.key, IMAGE)


@pytest.fixture
def site(tmp_path, monkeypatch):
    """The directory of a loopback server that takes the place of micropython.org."""
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=tmp_path)
    with http.server.HTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        monkeypatch.setattr(Image, "url", f"http://127.0.0.1:{server.server_port}/test.uf2")
        yield tmp_path
        server.shutdown()


def run(*arguments):
    return CliRunner().invoke(command.command, arguments, catch_exceptions=False)


def test_a_missing_image_says_how_to_get_it():
    with pytest.raises(ImageError, match=r"steelyard emulator-image.*micropython\.org"):
        IMAGE.cached()


def test_the_command_downloads_once(site):
    (site / "test.uf2").write_bytes(CONTENT)
    assert run().exit_code == 0
    (site / "test.uf2").unlink()
    assert "Already there" in run().output
    assert IMAGE.cached().read_bytes() == CONTENT


def test_a_download_with_the_wrong_hash_is_not_kept(site):
    (site / "test.uf2").write_bytes(b"something else")
    result = run()
    assert (result.exit_code, "SHA-256" in result.output) == (1, True)
    assert not IMAGE.path.exists()


def test_a_failed_download_is_explained(site):
    result = run()
    assert (result.exit_code, "404" in result.output) == (1, True)


def test_a_damaged_copy_is_refused_and_can_be_replaced_from_a_file(tmp_path):
    IMAGE.path.parent.mkdir(parents=True)
    IMAGE.path.write_bytes(b"damaged")
    with pytest.raises(ImageError, match="wrong SHA-256"):
        IMAGE.cached()
    (tmp_path / "mine.uf2").write_bytes(CONTENT)
    assert run("--from", str(tmp_path / "mine.uf2")).exit_code == 0
    assert IMAGE.cached().read_bytes() == CONTENT
