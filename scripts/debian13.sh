#!/usr/bin/env bash
# Runs a command on a copy of this checkout, in a Debian 13 chroot that starts with nothing but apt.
# The chroot is kept for the next run. It needs root, and asks sudo for it.
set -euo pipefail
cd "$(dirname "$0")/.."
. scripts/debian.sh

if [ -n "$sudo" ]; then
    exec sudo --preserve-env=DEBIAN_MIRROR,NEURALDEC_ROOTS,PYTEST_ARGS bash scripts/debian13.sh "$@"
fi

root=$ROOTS/debian13
install_packages debootstrap debian-archive-keyring rsync
if [ ! -e "$root/.bootstrapped" ]; then
    update_package_lists
    # shellcheck disable=SC2046
    debootstrap --variant=minbase --include=ca-certificates,make trixie "$root" $(debian_mirror)
    touch "$root/.bootstrapped"
fi

# So that apt and pip reach whatever they reach outside.
cp -L /etc/resolv.conf /etc/hosts "$root/etc/"
[ ! -e /etc/ssl/certs/ca-certificates.crt ] || cp /etc/ssl/certs/ca-certificates.crt "$root/etc/ssl/certs/"
[ ! -d /usr/local/share/ca-certificates ] || cp -r /usr/local/share/ca-certificates "$root/usr/local/share/"

mkdir -p "$root/src/checkout"
rsync -a --no-owner --no-group --delete --exclude={/.venv\*,/build\*,/dist,__pycache__,.\*_cache} \
    ./ "$root/src/checkout"
[ ! -d ../shared/data ] || rsync -a --mkpath --delete ../shared/data/ "$root/src/shared/data"

# The mounts live in a namespace of their own, so none outlasts the command.
# shellcheck disable=SC2016
exec unshare --mount bash -ec '
    mount -t proc proc "$0/proc"
    mount --rbind /sys "$0/sys"
    mount --rbind /dev "$0/dev"
    exec chroot "$0" env --chdir=/src/checkout HOME=/root LANG=C.UTF-8 LC_ALL=C.UTF-8 \
        PATH=/usr/sbin:/usr/bin "$@"' "$root" "$@"
