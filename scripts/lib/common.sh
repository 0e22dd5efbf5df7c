# shellcheck shell=bash
# What the shell scripts share: the checkout's root, the Debian packages that each job needs, and building.

root=$(dirname "$(realpath "${BASH_SOURCE[0]}")")/../..
cd "$root" || exit 1

least_headers=$(sed -n "s/^least_headers = '\(.*\)'/\1/p" meson.build)

declare -A packages=(
    [build]="meson ninja-build gcc g++ pkg-config python3 llvm-19-dev lld-19 libzstd-dev zlib1g-dev libvulkan-dev
             spirv-headers spirv-tools glslang-tools libpng-dev libxxhash-dev libxcb1-dev libx11-dev
             libx11-xcb-dev libxcb-shm0-dev libwayland-dev wayland-protocols libdrm-dev libcriterion-dev
             libjson-c-dev libdeflate-dev"
    [test]="zstd vulkan-tools vulkan-validationlayers xvfb xauth weston qemu-user bash-completion groff-base
            cmake make"
    [browser]="chromium"
    [programs]="libgl1-mesa-dri mesa-utils glmark2-x11 piglit ffmpeg vkd3d-demos gfxreconstruct lintian"
    [fuzz]="clang-19 libclang-rt-19-dev procps"
    [package]="dpkg-dev patchelf xz-utils"
    [toolchains]="clang-19 llvm-16-dev llvm-22-dev qemu-user"
    [lint]="git clang-format-19 clang-tidy-19 shellcheck mypy flake8"
)

say() {
    echo "scripts/${0##*/}: $*" >&2
}

fail() {
    say "$@"
    exit 1
}

# Prints the comment at the top of the calling script, and exits: with 0 if $1 asked for that, else with 2.
usage() {
    local text
    text=$(sed -n '2,/^[^#]/s/^# \?//p' "scripts/${0##*/}")
    case $1 in
    -h | --help) echo "$text" && exit 0 ;;
    *) say "unexpected argument \"$1\"" && echo "$text" >&2 && exit 2 ;;
    esac
}

is_installed() {
    [[ $(dpkg-query --show --showformat '${db:Status-Status}\n' "$1" 2>/dev/null) == installed* ]]
}

# Installs what is missing of the packages for the jobs that are named.
install_packages() {
    local job package missing=() as_root=()
    for job in "$@"; do
        for package in ${packages[$job]}; do
            is_installed "$package" || missing+=("$package")
        done
    done
    ((${#missing[@]})) || return 0

    if ! command -v apt-get >/dev/null; then
        say "this system has no apt-get. It needs its own versions of these Debian packages: ${missing[*]}"
        return 0
    fi
    if ((EUID != 0)); then
        command -v sudo >/dev/null || fail "as root, run: apt-get install ${missing[*]}"
        as_root=(sudo)
    fi
    say "installing ${missing[*]}"
    local apt=("${as_root[@]}" env DEBIAN_FRONTEND=noninteractive
        apt-get --quiet --yes --option Acquire::Retries=3 --option DPkg::Lock::Timeout=300)
    # One broken source fails the update, though the others may have all that is needed.
    "${apt[@]}" update || say "could not update every package list"
    "${apt[@]}" install --no-install-recommends "${missing[@]}" || fail "could not install: ${missing[*]}"
}

os_fact() {
    sed -n "s/^$1=//p" /etc/os-release
}

# unpack DIR SUITE ARCHITECTURE APT_COMMAND...: the packages that the command fetches from the system's Debian mirror.
unpack() {
    local dir=$1 suite=$2 architecture=$3 state=$1.apt mirror deb
    [[ ! -d $dir ]] || return 0
    # shellcheck disable=SC2016 # apt expands it
    mirror=$(apt-get indextargets --no-release-info --format '$(REPO_URI)' "Release: $(os_fact VERSION_CODENAME)" | sed -n 1p)
    [[ $mirror ]] || fail "apt knows no Debian mirror"
    mkdir -p "$state"/{lists/partial,archives/partial}
    echo "deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $mirror $suite main" >"$state/sources.list"
    touch "$state/status"
    local apt=(apt-get -qq -o "Dir::Etc::SourceList=$state/sources.list" -o Dir::Etc::SourceParts=/dev/null
        -o "Dir::State=$state" -o "Dir::State::Status=$state/status" -o "Dir::Cache=$state"
        -o "APT::Architecture=$architecture" -o "APT::Architectures=$architecture" -o "APT::Sandbox::User=$(id -un)")
    say "unpacking from $suite for $architecture: ${*:5}"
    ("${apt[@]}" update && cd "$state/archives" && "${apt[@]}" --download-only --no-install-recommends "${@:4}") ||
        fail "could not fetch: ${*:5}"
    for deb in "$state"/archives/*.deb; do
        dpkg-deb --extract "$deb" "$state/files"
    done
    mv "$state/files" "$dir"
    rm -r "$state"
    find "$dir" -type l -lname '/*' -exec sh -c 'ln -sfnr "$0$(readlink "$1")" "$1"' "$dir" {} \;
}

# Prints the prefix of Vulkan and SPIR-V headers that are recent enough; nothing if the system's are, or if it is not
# Debian. Debian 12 gets those of Debian 13.
headers_prefix() {
    local dir=$PWD/khronos-headers
    if pkg-config --atleast-version "$least_headers" vulkan || [[ $(os_fact ID) != debian ]]; then
        return 0
    fi
    unpack "$dir" trixie "$(dpkg --print-architecture)" download libvulkan-dev spirv-headers >&2
    khronos_only "$dir"
}

# Prints a prefix that has only Khronos's files of the tree $1, and so hides none of the system's headers.
khronos_only() {
    mkdir -p "$1"/khronos/{include,share}
    ln -sfnr "$1"/usr/include/{vulkan,vk_video,spirv} "$1/khronos/include"
    ln -sfnr "$1"/usr/share/vulkan "$1/khronos/share"
    echo "$1/khronos"
}

# Configures the build directory $1 with the remaining arguments, unless it is configured with the right headers.
configure() {
    local prefix again=()
    prefix=$(headers_prefix) || fail "could not unpack the Vulkan headers"
    if [[ -f $1/build.ninja ]]; then
        [[ $prefix ]] && ! grep --quiet --fixed-strings "$prefix/include" "$1/build.ninja" || return 0
        again=(--wipe)
    fi
    meson setup "${again[@]}" "$@" -Dvulkan_prefix="$prefix"
}

# Builds only these targets, in build/.
build_targets() {
    configure build
    ninja -C build "$@"
}

# Builds in directory $1. The remaining arguments configure it, if it is new.
build_in() {
    configure "$@"
    ninja -C "$1"
}
