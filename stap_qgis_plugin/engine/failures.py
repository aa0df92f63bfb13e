"""What a failed step of the installation printed, in the user's terms."""

from __future__ import annotations

import platform
import re

import numpy as np

from ..bundle import tr
from .folders import home


def without_passwords(output: str) -> str:
    return re.sub(r"://[^/\s]*@", "://", output)


def cannot_write(reason: str) -> str:
    return tr("{} cannot be written ({}). Free 500 MB there, or check its permissions.").format(
        home(), reason
    )


def explain(output: str, proxied: bool) -> str:
    """The first cause that fits: pip ends with "no matching distribution" after most of them."""
    if re.search(r"No module named '?pip", output):
        return tr(
            "QGIS's Python has no pip. Add the package python3-pip with the OSGeo4W setup or "
            "your system's package manager."
        )
    if full := re.search("No space left on device|Permission denied|Access is denied", output):
        return cannot_write(full[0])
    if re.search("CERTIFICATE_VERIFY_FAILED|SSLError", output):
        return tr(
            "The server's certificate is not trusted. If your network inspects traffic, name its "
            "certificate file in the environment variable PIP_CERT."
        )
    unreachable = re.search("ConnectionError|Timeout|timed out|connection broken", output)
    # A proxy that refuses a plain request looks to pip like a server with no packages.
    if re.search("ProxyError|SOCKS", output) or (
        proxied and (unreachable or "versions: none" in output)
    ):
        return tr(
            "The proxy did not let the download through. Check its address and password under "
            "Settings > Options > Network."
        )
    if unreachable:
        return tr(
            "The download server cannot be reached. Check your connection, or set your proxy "
            "under Settings > Options > Network."
        )
    if re.search("No matching distribution|ResolutionImpossible", output):
        return tr(
            "No packages were found for this QGIS (Python {}, NumPy {}). Try again after "
            "updating QGIS, or name another Python in the environment variable STAP_PYTHON."
        ).format(platform.python_version(), np.__version__)
    last_words = (without_passwords(output).strip().splitlines() or ["?"])[-1][:200]
    return tr('It ended with "{}". The STAP tab of Log Messages has the details.').format(
        last_words
    )
