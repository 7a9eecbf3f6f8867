# Installs what the tests and the linters need, where it is missing, and puts it on PATH.
# Source it from the root of the repository. System packages come from apt; the rest goes in .tools/.

postgres_folder() {
    local initdb
    initdb=$(command -v initdb || printf '%s\n' /usr/lib/postgresql/*/bin/initdb | sort -V | tail -n 1)
    [ -x "$initdb" ] && dirname "$(realpath "$initdb")"
}

has_libclang() {
    [ -n "${LIBCLANG_PATH:-}" ] || compgen -G '/usr/lib/llvm-*/lib/libclang.so' >/dev/null
}

install_system_packages() {
    local missing=() as_root=() tool
    command -v cc >/dev/null || missing+=(build-essential)
    command -v mpicc >/dev/null || missing+=(libopenmpi-dev)
    command -v mpiexec >/dev/null || missing+=(openmpi-bin)
    has_libclang || missing+=(libclang-dev)
    postgres_folder >/dev/null || missing+=(postgresql)
    PATH=$PATH:/usr/sbin command -v pgbouncer >/dev/null || missing+=(pgbouncer)
    for tool in bindfs curl git jq openssl; do
        command -v "$tool" >/dev/null || missing+=("$tool")
    done
    command -v "${CHROMIUM:-chromium}" >/dev/null || missing+=(chromium fonts-inter)
    python3 -c 'import ensurepip' 2>/dev/null || missing+=(python3-venv)
    [ ${#missing[@]} -gt 0 ] || return 0

    if ! command -v apt-get >/dev/null; then
        echo "There is no apt-get here. Install this system's equivalents of: ${missing[*]}" >&2
        return 1
    fi
    echo "Installing ${missing[*]}" >&2
    [ "$(id -u)" -eq 0 ] || as_root=(sudo)
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -qq --no-install-recommends "${missing[@]}"
}

install_python_packages() {
    local wanted
    # A virtual environment records its own path, so one that has moved is made again.
    wanted=$(echo "# $PWD"; cat ./*/requirements.txt)
    [ "$wanted" != "$(cat .tools/installed.txt 2>/dev/null)" ] || return 0

    echo "Installing buf and the Python tools in .tools/" >&2
    python3 -m venv --clear .tools
    .tools/bin/pip install --quiet --disable-pip-version-check --requirement <(echo "$wanted")
    echo "$wanted" >.tools/installed.txt
}

# Debian 12 has no grpcurl, and a docker-compose too old for the compose file. Each is taken from
# PATH, or else from conda-forge. Without one, the tests that need it print SKIPPED.
install_conda_packages() {
    local missing=() conda verb=create
    command -v grpcurl >/dev/null || missing+=(grpcurl)
    command -v docker-compose >/dev/null || missing+=(docker-compose)
    [ ${#missing[@]} -gt 0 ] || return 0

    if ! conda=$(command -v micromamba || command -v mamba || command -v conda); then
        echo "There is no micromamba or conda to install ${missing[*]}, so some tests are skipped" >&2
        return 0
    fi
    echo "Installing ${missing[*]} from conda-forge in .tools/conda/" >&2
    [ ! -d .tools/conda/conda-meta ] || verb=install
    "$conda" "$verb" --quiet --yes --prefix "$PWD/.tools/conda" \
        --override-channels --channel conda-forge "${missing[@]}" >&2 ||
        echo "That failed, so some tests are skipped" >&2
}

install_system_packages
install_python_packages
PATH="$PWD/.tools/bin:$PATH:$PWD/.tools/conda/bin:$(postgres_folder)"
export PATH
install_conda_packages

# The Python package is tested and checked in place, so it needs its protos compiled there.
python clients/python/build_backend.py
