# shellcheck shell=bash disable=SC2034
# What a fresh machine needs. scripts/run, scripts/test and .ci/run source this file.

ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
BIN=$ROOT/.venv/bin

# Debian's names. Protocols cannot be rendered without the first list. The second makes rendering
# fast, prints Chinese, and checks GOST signatures.
RENDERING=(libpango-1.0-0 libpangoft2-1.0-0 fontconfig)
EXTRAS=(libharfbuzz-subset0 fonts-noto-cjk openssl libengine-gost-openssl)
# Playwright's driver is a Node program, which needs libatomic.
TESTING=(chromium-headless-shell libatomic1 poppler-utils libnss3-tools procps)

# Some machines set this. With no cached bytecode, each process takes seconds longer to start.
unset PYTHONDONTWRITEBYTECODE

say() { printf '%s\n' "$*" >&2; }

# Prints those of the packages that are not installed.
lacking() {
    local package
    for package; do
        # Debian's package is not the only way to have a program of that name.
        command -v "$package" >/dev/null && continue
        [[ $(dpkg-query -Wf '${db:Status-Status}' "$package" 2>/dev/null) == installed* ]] ||
            echo "$package"
    done
}

# Installs what is lacking if that needs no password. Otherwise prints the command, and fails.
system_packages() {
    command -v apt-get >/dev/null || return 0
    local missing package
    # Left to itself, needrestart may restart the machine's other services.
    local apt=(env DEBIAN_FRONTEND=noninteractive NEEDRESTART_SUSPEND=1
        apt-get -qq -y --no-install-recommends -o Acquire::Retries=3 -o DPkg::Lock::Timeout=120)
    mapfile -t missing < <(lacking "$@")
    ((${#missing[@]})) || return 0
    if ((EUID == 0)) || sudo -n true 2>/dev/null; then
        ((EUID == 0)) || apt=(sudo -n "${apt[@]}")
        say "Installing ${missing[*]}..."
        "${apt[@]}" update >/dev/null || true
        # One name that this release of the system lacks must not keep the others out.
        "${apt[@]}" install "${missing[@]}" >/dev/null </dev/null ||
            for package in "${missing[@]}"; do
                "${apt[@]}" install "$package" >/dev/null </dev/null || true
            done
        mapfile -t missing < <(lacking "$@")
        ((${#missing[@]})) || return 0
    fi
    say "Some system packages are missing. Install them with:"
    say "  sudo apt-get update && sudo apt-get install --no-install-recommends ${missing[*]}"
    return 1
}

find_uv() {
    for UV in uv "$ROOT/.tools/bin/uv"; do
        "$UV" --version >/dev/null 2>&1 && return
    done
    say "Installing uv into .tools/..."
    python3 -c 'import ensurepip' 2>/dev/null || system_packages python3-venv
    python3 -m venv --clear "$ROOT/.tools"
    "$ROOT/.tools/bin/pip" install --quiet --disable-pip-version-check 'uv>=0.9'
}

# The locked packages, in .venv. Takes options of `uv sync`, and never removes a package.
python_packages() {
    find_uv
    if [[ ! -x $BIN/colorlab ]]; then
        say "Installing Python packages into .venv/..."
        # Otherwise the first start would do the compiling, once in each of its processes.
        set -- --compile-bytecode "$@"
    fi
    env -u VIRTUAL_ENV UV_PROJECT_ENVIRONMENT="$ROOT/.venv" UV_HTTP_TIMEOUT="${UV_HTTP_TIMEOUT:-180}" \
        "$UV" sync --project "$ROOT" --frozen --inexact --quiet "$@"
}
