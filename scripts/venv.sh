# Sourced by the other scripts, which set $root. `ensure_venv [EXTRA]` makes or refreshes .venv.

venv=$root/.venv

# A stamp holds what the environment was built from, so comparing it needs no subprocess.
venv_is_current() {
    [[ -x $venv/bin/python && -f $1 && $(<"$1") == "$2" ]]
}

find_python() {
    local candidate
    for candidate in ${PYTHON:-python3 python3.13 python3.12 python3.11 python}; do
        if "$candidate" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
            echo "$candidate"
            return
        fi
    done
    echo "popvar: needs Python 3.11 or newer on PATH; set PYTHON to choose one" >&2
    return 1
}

ensure_venv() {
    local extra=${1:-} stamp recipe python
    stamp=$venv/.installed-${extra:-base}
    recipe=$root$(<"$root/pyproject.toml")$(<"$root/scripts/pins.txt")
    venv_is_current "$stamp" "$recipe" && return
    # Stdout carries the user's data and stdin may carry a config: set-up touches neither.
    (
        # The tasks of a job array may all find .venv missing at once.
        flock 9 2>/dev/null || true
        venv_is_current "$stamp" "$recipe" && exit
        echo "popvar: setting up $venv${extra:+ with the $extra tools}"
        # A moved checkout leaves scripts in .venv that point at its old place.
        if [[ ! -x $venv/bin/python || $(cat "$venv/.root" 2>/dev/null) != "$root" ]]; then
            python=$(find_python) || exit
            "$python" -m venv --clear "$venv" || exit
            echo "$root" >"$venv/.root"
        fi
        cd "$root" || exit
        "$venv/bin/python" -m pip install --quiet --disable-pip-version-check --prefer-binary \
            --only-binary heyoka --constraint scripts/pins.txt \
            --editable ".${extra:+[$extra]}" || exit
        # An editable install has no bytecode, and some machines forbid writing it on import.
        "$venv/bin/python" -m compileall -q popvar || true
        printf %s "$recipe" | tee "$venv/.installed-base" >"$stamp"
    ) 9<"$root/scripts/pins.txt" </dev/null >&2
}
