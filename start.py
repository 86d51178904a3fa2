"""Sets gaitdash up in `.venv` and runs it. It needs nothing but Python 3.11 or later.

python start.py [COMMAND ...]   the dashboard, or any other command of gaitdash
python start.py test [OPTION ...]   the tests; options go to pytest
python start.py setup           only installs, development tools and a browser included
"""

import hashlib
import os
import shutil
import subprocess
import sys
import venv
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
# The shell is first because the browser tests take a quarter less time in it.
BROWSERS = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")


def succeeds(*command: str | Path, quiet: bool = False) -> bool:
    output = subprocess.DEVNULL if quiet else sys.stderr
    return subprocess.run(command, stdout=output, stderr=output, check=False).returncode == 0


def install(requirements: str) -> None:
    """Does nothing if the same pins are already installed."""
    pins = b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", requirements))
    stamp = ENVIRONMENT / f"installed-{hashlib.sha256(pins + bytes(ROOT)).hexdigest()[:16]}"
    if stamp.exists():
        return
    print("Installing what gaitdash needs. This takes a few minutes, once.", file=sys.stderr, flush=True)
    if not succeeds(sys.executable, "-c", "import ensurepip", quiet=True):
        sys.exit("This Python cannot make a virtual environment. On Debian or Ubuntu, install python3-venv.")
    venv.create(ENVIRONMENT, with_pip=True, symlinks=os.name != "nt")
    pip = (PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--no-compile")
    if not (succeeds(*pip, "-r", ROOT / requirements) and succeeds(*pip, "--no-deps", "--editable", ROOT)):
        sys.exit("The installation failed; pip's message is above.")
    # pip would compile on one core.
    succeeds(PYTHON, "-m", "compileall", "-qq", "-j0", ENVIRONMENT, quiet=True)
    stamp.touch()


def provide_system_browser() -> bool:
    if any(map(shutil.which, BROWSERS)):
        return True
    may_use_apt = sys.platform == "linux" and os.geteuid() == 0 and Path("/etc/debian_version").exists()
    if not (may_use_apt and succeeds("apt-get", "update", "-qq")):
        return False
    apt = ("env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "install", "-y", "-qq")
    return any(succeeds(*apt, name, "fonts-liberation") for name in BROWSERS[:2])


def install_for_tests() -> None:
    """The tests take a Chromium from PATH, else Playwright's own."""
    with ThreadPoolExecutor() as meanwhile:
        has_browser = meanwhile.submit(provide_system_browser)
        install("requirements-dev.txt")
    if not (has_browser.result() or succeeds(PYTHON, "-m", "playwright", "install", "chromium")):
        sys.exit("No browser could be installed for the tests. Put chromium on PATH, and run this again.")


def main(words: list[str]) -> int:
    if words[:1] not in (["test"], ["setup"]):
        install("requirements.txt")
        return become("gaitdash", words)
    install_for_tests()
    os.chdir(ROOT)
    return become("pytest", ["-n", "2", "--dist", "loadfile", *words[1:]]) if words[0] == "test" else 0


def become(module: str, words: list[str]) -> int:
    command = [str(PYTHON), "-m", module, *words]
    if os.name != "nt":
        os.execv(command[0], command)
    try:
        return subprocess.call(command)
    except KeyboardInterrupt:
        return 130


if __name__ == "__main__":
    if sys.hexversion < 0x030B0000:
        sys.exit("gaitdash needs Python 3.11 or later.")
    sys.exit(main(sys.argv[1:]))
