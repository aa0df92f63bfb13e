"""Starts the real QGIS with a profile of its own, and has it run one of our routines."""

from __future__ import annotations

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from .make_zip import ROOT, make_zip

SCREEN = "1366x768x24"
# No news, no version check and no plugin list: a run needs no network.
PROFILE = """\
[core]
NewsFeed\\httpsfeedqgisorg\\disabled=true
[app]
news-feed\\items\\httpsfeedqgisorg\\disabled=true
plugin_installer\\checkOnStart=false
[qgis]
checkVersion=false
showTips=false
"""


def has_display() -> bool:
    return bool(os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"))


def run_in_qgis(
    routine: str,
    profile: Path,
    /,
    *,
    watched: bool = False,
    fast_engine: bool = True,
    locale: str = "",
    **arguments: Any,
) -> Any:
    """Install the ZIP, call `routine` ("module:function") and return what it returns.

    Unless it is `watched`, QGIS runs under Xvfb and quits when the routine ends.
    """
    profile = profile.resolve()
    settings = profile / "profiles" / "default" / "QGIS" / "QGIS3.ini"
    if not settings.exists():
        settings.parent.mkdir(parents=True, exist_ok=True)
        settings.write_text(PROFILE)
    with tempfile.TemporaryDirectory() as scratch:
        answer = Path(scratch, "answer.json")
        job = {"routine": routine, "arguments": arguments, "watched": watched}
        job["patience"] = float(os.environ.get("STAP_PATIENCE", "240"))  # seconds
        job.update(root=str(ROOT), zip=str(make_zip(Path(scratch))), answer=str(answer))
        # QGIS takes its Python from the first python3 on PATH, which must be the system's.
        environment = {
            **os.environ,
            "STAP_JOB": json.dumps(job),
            "PATH": f"/usr/bin:{os.environ['PATH']}",
        }
        environment["PYTHONFAULTHANDLER"] = "1"
        for name in ("QT_QPA_PLATFORM", "QGIS_CUSTOM_CONFIG_PATH", "PYTHONPATH", "STAP_PYTHON"):
            environment.pop(name, None)
        if fast_engine:
            environment["STAP_PYTHON"] = sys.executable
        command = ["qgis", "--nologo", "--noversioncheck", "--profiles-path", str(profile)]
        command += ["--lang", locale] if locale else []
        command += ["--code", str(ROOT / "scripts" / "in_qgis" / "start.py")]
        if watched:
            subprocess.run(command, env=environment, check=False)
            return None
        command = ["xvfb-run", "-a", "-s", f"-screen 0 {SCREEN}", *command]
        ended = subprocess.run(
            command, env=environment, capture_output=True, text=True, check=False
        )
        outcome = json.loads(answer.read_text()) if answer.exists() else {"error": "no answer"}
    if "error" in outcome or ended.returncode:
        said = f"{outcome.get('error', '')}\n{ended.stderr[-6000:]}"
        raise RuntimeError(f"{routine} failed in QGIS (status {ended.returncode}): {said}")
    return outcome["result"]
