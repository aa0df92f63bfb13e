#!/bin/sh
# Installs what a Debian or Ubuntu machine lacks, then makes .venv, which sees the system's QGIS.
set -eu
cd "$(dirname "$0")/.."

missing=
for package in qgis python3-qgis qgis-providers python3-scipy python3-geopandas python3-shapely \
    python3-matplotlib python3-venv python3-pip gdal-bin xvfb xauth fonts-dejavu-core make git \
    qttools5-dev-tools; do
    dpkg-query -W -f='${Status}' "$package" 2>/dev/null | grep -q 'ok installed' ||
        missing="$missing $package"
done
if [ -n "$missing" ]; then
    [ "$(id -u)" = 0 ] && as_root= || as_root=sudo
    $as_root apt-get update
    # shellcheck disable=SC2086
    $as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends $missing
fi

# The first python3 on PATH may be another Python, which does not see QGIS.
/usr/bin/python3 -m venv --system-site-packages .venv
# Debian's pyproj looks for its data under the environment's prefix.
mkdir -p .venv/share
ln -sfn /usr/share/proj .venv/share/proj
# QGIS and the system's SciPy are built against the system's NumPy.
numpy=$(/usr/bin/python3 -c 'import numpy; print(numpy.__version__)')
.venv/bin/pip install --quiet "numpy==$numpy" --editable '.[dev]'
