# What the other scripts need of Debian and Ubuntu. It is sourced, not run.

sudo=$([ "$(id -u)" = 0 ] || echo sudo)

has_package() {
    dpkg-query -W -f '${Status}' "$1" 2>/dev/null | grep -q "ok installed"
}

update_package_lists() {
    [ -n "${lists_are_fresh:-}" ] || $sudo apt-get update -q
    lists_are_fresh=yes
}

install_packages() {
    local package missing=()
    for package in "$@"; do
        has_package "$package" || missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    echo "Installing from apt: ${missing[*]}"
    update_package_lists
    $sudo env DEBIAN_FRONTEND=noninteractive \
        apt-get install -q -y --no-install-recommends "${missing[@]}"
}

# Whether apt offers at least this version of a package.
apt_offers() {
    update_package_lists
    local version
    version=$(LC_ALL=C apt-cache policy "$1" | sed -n 's/^ *Candidate: \([0-9]\)/\1/p')
    [ -n "$version" ] && dpkg --compare-versions "$version" ge "$2"
}

# DEBIAN_MIRROR, or the one that apt uses. Elsewhere than on Debian it is empty, and the
# bootstrapping tools then take their own default.
debian_mirror() {
    # shellcheck disable=SC2016
    echo "${DEBIAN_MIRROR:-$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n 1p)}"
}

# Where the other systems are kept between runs: outside the checkout, since root owns them.
ROOTS=${NEURALDEC_ROOTS:-/var/cache/gr-neuraldec}
