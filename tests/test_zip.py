"""The ZIP against the rules of the QGIS plugin repository."""

import configparser
import os
import re
import subprocess
import sys
import zipfile
from pathlib import PurePosixPath

import pytest

from scripts.make_zip import PLUGIN, ROOT, make_zip

REQUIRED = "name description version qgisMinimumVersion author email about tracker repository"
CONTACTS = {
    "STAP_EMAIL": "stap@example.org",
    "STAP_HOMEPAGE": "https://example.org/traffic%20assignment",
    "STAP_REPOSITORY": "https://example.org/code",
    "STAP_TRACKER": "https://example.org/faults",
}


def pack(folder, **contacts):
    environment = {name: value for name, value in os.environ.items() if name not in CONTACTS}
    return subprocess.run(
        [sys.executable, "-m", "scripts.make_zip", folder],
        cwd=ROOT,
        env={**environment, **contacts},
        capture_output=True,
        text=True,
        check=False,
    )


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    with zipfile.ZipFile(pack(tmp_path_factory.mktemp("dist"), **CONTACTS).stdout.strip()) as file:
        yield file


def test_the_metadata_is_complete(archive):
    parser = configparser.ConfigParser()
    parser.optionxform = str
    parser.read_string(archive.read(f"{PLUGIN}/metadata.txt").decode())
    metadata = dict(parser["general"])
    assert [key for key in REQUIRED.split() if not metadata.get(key)] == []
    assert metadata["homepage"] == CONTACTS["STAP_HOMEPAGE"]
    assert "/" not in metadata["author"]
    assert "plugin" not in metadata["name"].lower()
    assert "\n" not in metadata["description"]
    assert re.fullmatch(r"\d+\.\d+\.\d+", metadata["version"])
    assert "numba" in metadata["about"]  # dependencies must be named there
    assert archive.read(f"{PLUGIN}/{metadata['icon']}").startswith(b"\x89PNG")
    assert b"GNU GENERAL PUBLIC LICENSE" in archive.read(f"{PLUGIN}/LICENSE")


def test_it_is_one_small_package_with_no_binaries(archive):
    assert os.path.getsize(archive.filename) <= 25_000_000
    assert archive.testzip() is None
    assert b"def classFactory" in archive.read(f"{PLUGIN}/__init__.py")
    for entry in archive.infolist():
        path = PurePosixPath(entry.filename)
        assert path.parts[0] == PLUGIN
        assert not re.search(r"\.\.|/\.|\.pyc|__pycache__|__MACOSX", entry.filename)
        assert not entry.external_attr >> 16 & 0o111, f"{path} is executable"
        if path.suffix not in (".png", ".qm"):
            assert "\0" not in archive.read(entry).decode("utf-8"), path


def test_bandit_finds_nothing(archive, tmp_path):
    archive.extractall(tmp_path)
    command = [sys.executable, "-m", "bandit", "--recursive", tmp_path]
    ended = subprocess.run(command, capture_output=True, text=True, check=False)
    assert ended.returncode == 0, ended.stdout
    assert "Files skipped (0)" in ended.stdout


def test_missing_contacts_are_named_and_wrong_ones_refused(tmp_path):
    refused = pack(tmp_path, STAP_TRACKER="faults")
    assert refused.returncode == 1
    assert refused.stderr.startswith('STAP_TRACKER cannot be "faults"')
    assert list(tmp_path.iterdir()) == []
    packed = pack(tmp_path, STAP_EMAIL=CONTACTS["STAP_EMAIL"])
    assert packed.returncode == 0
    assert "set STAP_HOMEPAGE, STAP_REPOSITORY, STAP_TRACKER." in packed.stderr


def test_one_source_gives_one_zip(tmp_path):
    assert make_zip(tmp_path / "a").read_bytes() == make_zip(tmp_path / "b").read_bytes()
