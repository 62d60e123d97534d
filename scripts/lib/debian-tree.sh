# shellcheck shell=bash disable=SC2154
# Sourced by scripts/test. Runs it in a tree of another Debian release, for its QGIS. Needs root.

# test_in_debian SUITE QGIS_VERSION [PYTEST ARGUMENT...]
test_in_debian() {
    local suite=$1 version=$2 tree=$home/debian-$1 mirror file
    shift 2
    if [ ! -e "$tree/ready" ]; then
        apt_install debootstrap
        # shellcheck disable=SC2016
        mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n 1p)
        echo "Installing Debian $suite in $tree" >&2
        # An older debootstrap does not know the suite's name, and sid's script serves them all.
        as_root debootstrap --variant=minbase "$suite" "$tree" "$mirror" \
            /usr/share/debootstrap/scripts/sid >/dev/null
        as_root touch "$tree/ready"
    fi
    for file in /etc/hosts /etc/resolv.conf; do
        [ ! -e "$file" ] || as_root cp -L "$file" "$tree/etc/"
    done
    # The tree trusts what this machine trusts, such as a company's proxy.
    as_root install -D -m 644 /etc/ssl/certs/ca-certificates.crt \
        "$tree/usr/local/share/ca-certificates/host.crt"
    # The mounts are in a namespace of their own, and end with the run.
    # shellcheck disable=SC2016
    as_root unshare --mount bash -euc '
        tree=$1 checkout=$2 version=$3
        shift 3
        mkdir -p "$tree/mnt/checkout" "$tree/mnt/shared"
        mount -t proc proc "$tree/proc"
        mount --rbind /dev "$tree/dev"
        mount --bind "$checkout" "$tree/mnt/checkout"
        [ ! -d "$checkout/../shared" ] || mount --bind "$checkout/../shared" "$tree/mnt/shared"
        exec chroot "$tree" env -u CLUSTERSCAN_DEV_HOME -u XDG_CACHE_HOME -u XDG_RUNTIME_DIR \
            HOME=/root PATH=/usr/sbin:/usr/bin LANG=C.UTF-8 CLUSTERSCAN_QGIS="$version" \
            /mnt/checkout/scripts/test "$@"
    ' bash "$tree" "$checkout" "$version" "$@"
}
