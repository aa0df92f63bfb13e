"""Packs the plugin, with the core and resources that it links to, as dist/stap-VERSION.zip."""

from __future__ import annotations

import configparser
import io
import os
import re
import shutil
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Mapping
from pathlib import Path

ROOT = Path(__file__).parents[1]
PLUGIN = "stap_qgis_plugin"
# What the plugin repository asks of whoever publishes, and the form of each.
ADDRESS = r"https?://[^\s/]+\S*"
CONTACTS = {
    "email": r"[^\s@]+@[^\s@]+\.[^\s@]+",
    "homepage": ADDRESS,
    "repository": ADDRESS,
    "tracker": ADDRESS,
}


def make_zip(folder: Path, contacts: Mapping[str, str] = {}, root: Path = ROOT) -> Path:
    metadata = configparser.ConfigParser()
    metadata.optionxform = str  # type: ignore[assignment, method-assign]
    metadata.read(root / "metadata.txt", encoding="utf-8")
    for key, value in contacts.items():
        metadata["general"][key] = value.replace("%", "%%")
    metadata.write(text := io.StringIO(), space_around_delimiters=False)

    files = {"LICENSE": (root / "LICENSE").read_bytes()}
    for parent, folders, names in os.walk(root / PLUGIN, followlinks=True):
        folders[:] = [name for name in folders if not name.startswith((".", "__pycache__"))]
        for path in (Path(parent, name) for name in names if not name.startswith(".")):
            name = path.relative_to(root / PLUGIN)
            if path.suffix == ".ts":
                files[name.with_suffix(".qm").as_posix()] = _compiled(path)
            elif path.suffix != ".qm":
                files[name.as_posix()] = path.read_bytes()
    files["metadata.txt"] = text.getvalue().encode()

    folder.mkdir(parents=True, exist_ok=True)
    target = folder / f"stap-{metadata['general']['version']}.zip"
    with zipfile.ZipFile(target, "w") as archive:
        for member, content in sorted(files.items()):
            entry = zipfile.ZipInfo(f"{PLUGIN}/{member}")  # undated: one source gives one ZIP
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return target


def _compiled(translation: Path) -> bytes:
    if not shutil.which("lrelease"):
        sys.exit(f"{translation.name} needs Qt's lrelease. Run `make setup`.")
    with tempfile.TemporaryDirectory() as scratch:
        target = Path(scratch, "compiled.qm")
        command = ["lrelease", "-silent", "-nounfinished", str(translation), "-qm", str(target)]
        if subprocess.run(command, check=False).returncode:
            sys.exit(f"{translation} cannot be compiled. Correct the line named above.")
        return target.read_bytes()


def main() -> None:
    variables = {key: f"STAP_{key.upper()}" for key in CONTACTS}
    contacts = {key: os.environ[name] for key, name in variables.items() if os.environ.get(name)}
    for key, value in contacts.items():
        if not re.fullmatch(CONTACTS[key], value):
            form = "an e-mail address" if key == "email" else "a web address with https://"
            sys.exit(f'{variables[key]} cannot be "{value}". Give {form}.')
    print(make_zip(Path(sys.argv[1]) if sys.argv[1:] else ROOT / "dist", contacts))
    if missing := [name for key, name in variables.items() if key not in contacts]:
        print(
            f"It installs as it is. For the plugin repository, set {', '.join(missing)}.",
            file=sys.stderr,
        )


if __name__ == "__main__":
    main()
