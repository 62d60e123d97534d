# shellcheck shell=bash disable=SC2154
# Sourced by scripts/test. Runs pytest in conda-forge's QGIS, which has the newest numpy.

conda_qgis=3.44.7

# test_in_conda [PYTEST ARGUMENT...]
test_in_conda() {
    local prefix=$home/conda numpy
    if ! command -v micromamba >/dev/null; then
        echo "--conda needs the program micromamba, which is not on the PATH. It is a single" \
            "file: follow \"Micromamba Installation\" in Mamba's documentation, or, if you have" \
            "conda, run: conda install --channel conda-forge micromamba" >&2
        exit 1
    fi
    apt_install ca-certificates fonts-dejavu-core xauth xvfb
    if [ ! -e "$prefix/ready-$conda_qgis" ]; then
        echo "Installing QGIS $conda_qgis from conda-forge in $prefix" >&2
        rm -rf "$prefix"
        micromamba create --yes --quiet --prefix "$prefix" --override-channels \
            --channel conda-forge "qgis=$conda_qgis" pip >&2
        touch "$prefix/ready-$conda_qgis"
    fi
    # The tests prefer Debian's names for the programs, and must not find Debian's programs by them.
    ln -sf qgis "$prefix/bin/qgis.bin"
    ln -sf qgis_process "$prefix/bin/qgis_process.bin"
    # These come from pip, as they do for a user who clicks Install, and QGIS keeps its numpy.
    numpy=numpy==$("$prefix/bin/python" -s -c 'import numpy; print(numpy.__version__)')
    pip_install "$prefix" "$numpy" numba scipy 'shapely>=2' "${test_packages[@]}"
    cd "$checkout" || exit
    [ $# != 0 ] || set -- --numprocesses auto --dist worksteal
    # Activation lets PROJ download its grids, and no test may depend on the network.
    exec micromamba run --prefix "$prefix" \
        env PROJ_NETWORK=OFF PYTHONNOUSERSITE=1 python -m pytest "$@"
}
