# shellcheck shell=bash
# What the shell scripts share: the checkout's root, and the Debian packages that each job needs.

root=$(dirname "$(realpath "${BASH_SOURCE[0]}")")/../..
cd "$root" || exit 1

declare -A packages=(
    [build]="meson ninja-build gcc g++ pkg-config python3 llvm-19-dev lld-19 libzstd-dev zlib1g-dev libvulkan-dev
             spirv-headers spirv-tools glslang-tools libpng-dev libxxhash-dev libxcb1-dev libx11-dev
             libx11-xcb-dev libxcb-shm0-dev libdrm-dev libcriterion-dev libjson-c-dev"
    [test]="vulkan-tools vulkan-validationlayers xvfb xauth qemu-user bash-completion groff-base"
    [browser]="chromium"
    [programs]="libgl1-mesa-dri mesa-utils glmark2-x11 piglit ffmpeg vkd3d-demos gfxreconstruct"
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

# Builds only these targets, in build/.
build_targets() {
    [[ -f build/build.ninja ]] || meson setup build
    ninja -C build "$@"
}

# Builds in directory $1. The remaining arguments configure it, if it is new.
build_in() {
    [[ -f $1/build.ninja ]] || meson setup "$@"
    ninja -C "$1"
}
