# Sourced by the other scripts. It makes .venv from requirements.lock and installs missing Debian packages.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
venv=$root/.venv
psychopy_venv=$root/.venv-psychopy

# What Qt's X11 plug-in and sounddevice load, and their wheels do not bring.
window_packages=(
    libdbus-1-3 libegl1 libfontconfig1 libgl1 libglib2.0-0 libportaudio2 libx11-xcb1 libxcb-cursor0
    libxcb-icccm4 libxcb-image0 libxcb-keysyms1 libxcb-randr0 libxcb-render-util0 libxcb-shape0
    libxcb-shm0 libxcb-sync1 libxcb-util1 libxcb-xfixes0 libxcb-xkb1 libxkbcommon-x11-0 fonts-dejavu-core
)
# A virtual screen, a window manager, and real mouse and key events for it.
screen_packages=(xvfb xauth openbox xdotool)
# OpenGL without a graphics card, and what Psychtoolbox's sound and keyboard load.
psychopy_packages=(libgl1-mesa-dri libglu1-mesa libglx-mesa0 libportaudio2 libudev1)

say() { printf '%s\n' "$*" >&2; }

is_installed() {
    # Newer Debian and Ubuntu releases add t64 to some names.
    [[ $(dpkg-query -W -f='${db:Status-Status} ' "$1" "${1}t64" 2>/dev/null) =~ (^| )installed ]]
}

# Returns 1 where packages stay missing. On other systems it does nothing.
need_packages() {
    command -v apt-get >/dev/null && command -v dpkg-query >/dev/null || return 0
    local missing=() sudo=() package answer
    for package in "$@"; do is_installed "$package" || missing+=("$package"); done
    ((${#missing[@]})) || return 0
    say "These system packages are missing: ${missing[*]}"
    if ((EUID)); then
        if ! { [[ -t 0 ]] && read -rp "Install them with sudo apt-get? [y/N] " answer && [[ $answer == [yY]* ]]; }; then
            say "Going on without them. To install them: sudo apt-get install ${missing[*]}"
            return 1
        fi
        sudo=(sudo)
    fi
    "${sudo[@]}" apt-get update -qq >&2 || true # One unreachable source need not stop the others.
    "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

find_python() {
    local name
    for name in ${PYTHON:+"$PYTHON"} python3 python3.13 python3.12 python3.11 python; do
        if "$name" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
            echo "$name"
            return
        fi
    done
    say "FormantSketch needs Python 3.11 or later. Install it, or name it in the variable PYTHON."
    return 1
}

need_venv() {
    local wanted python
    wanted="$root $(cat "$root/requirements.lock" "$root/pyproject.toml" | cksum)"
    [[ -x $venv/bin/python && $(cat "$venv/installed" 2>/dev/null) == "$wanted" ]] && return
    python=$(find_python)
    "$python" -c 'import ensurepip' 2>/dev/null || need_packages python3-venv
    say "Installing Python packages into $venv. This happens once, and takes a minute or two."
    "$python" -m venv --clear "$venv"
    "$venv/bin/python" -m pip install -q -r "$root/requirements.lock" >&2
    "$venv/bin/python" -m pip install -q --no-deps --no-build-isolation -e "$root" >&2
    echo "$wanted" >"$venv/installed"
}

# PsychoPy gets an environment of its own, in which the tests run the experiments that are exported for it.
need_psychopy() {
    local requirements=$root/tests/psychopy-requirements.txt wanted name
    need_packages "${psychopy_packages[@]}"
    wanted="$root $(cksum <"$requirements")"
    [[ -x $psychopy_venv/bin/python && $(cat "$psychopy_venv/installed" 2>/dev/null) == "$wanted" ]] && return
    need_venv
    for name in "$venv/bin/python" python3.12 python3.11 /usr/bin/python3; do
        "$name" -c 'import sys; sys.exit(not (3, 11) <= sys.version_info < (3, 13))' 2>/dev/null || continue
        say "Installing PsychoPy into $psychopy_venv. This happens once."
        "$name" -m venv --clear --without-pip "$psychopy_venv"
        "$venv/bin/python" -m pip --python "$psychopy_venv/bin/python" \
            install -q --no-deps --no-compile -r "$requirements" >&2
        echo "$wanted" >"$psychopy_venv/installed"
        return
    done
    say "PsychoPy needs Python 3.11 or 3.12, and neither was found."
    return 1
}
