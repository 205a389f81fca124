# For testing a package that is installed outside the checkout. Other scripts source this one, with
# `root` set to the checkout and `work` to a folder of their own.

# Where the tests cannot import the checkout's package in place of the installed one.
copy_tests() { mkdir "$1" && cp -r "$root"/{tests,examples,bench,docs,README.md,pyproject.toml} "$1"; }

# Wine 8's own ucrtbase lacks functions that NumPy calls, so Python's copy is preferred.
export WINEPREFIX=$work/wine WINEDEBUG=-all WINEDLLOVERRIDES='ucrtbase=n,b;mscoree,mshtml=' LC_ALL=C.UTF-8

# Makes a Windows with Python in $work/windows, and the libraries that are named.
set_up_wine() {
    wineboot --init >/dev/null 2>&1 &
    local booting=$!
    cp -r "$WINDOWS_PYTHON" "$work/windows"
    # pip here reads each requirement's conditions as on Linux, so those of Windows are named.
    pip install --quiet --no-compile --upgrade --target "$work/windows/Lib/site-packages" --platform win_amd64 \
        --python-version 3.11 --only-binary :all: pip cffi numpy narwhals tqdm pytest pytest-timeout colorama tzdata "$@"
    wait "$booting"
}

# Python under Wine cannot use standard streams that are Linux files, so it is given pipes.
windows_python() { : | PYTHONUTF8=1 PYTHONDONTWRITEBYTECODE= wine "$work/windows/python.exe" "$@" 2>&1 | cat; }

stop_wine() { [[ ! -d $WINEPREFIX ]] || wineserver --kill || true; }
