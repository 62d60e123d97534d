# shellcheck shell=bash
# Sourced by the scripts. Installs the system's QGIS and what else is missing, and sets $python.

# shellcheck source=scripts/lib/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"

apt_install ca-certificates fonts-dejavu-core python3-jinja2 python3-numpy python3-qgis \
    python3-scipy python3-venv qgis qgis-providers

# Only the system's Python sees QGIS. Its numpy stays, as it must for users.
numpy=numpy==$(/usr/bin/python3 -s -c 'import numpy; print(numpy.__version__)')
venv=$home/venv-$(dpkg-query -W -f '${Version}' python3 python3-numpy | cksum | cut -d' ' -f1)
python=$venv/bin/python
[ -e "$venv/bin/pip" ] || /usr/bin/python3 -m venv --system-site-packages "$venv"
pip_install "$venv" "$numpy" numba 'shapely>=2'
PYTHONPATH+=:/usr/share/qgis/python/plugins
