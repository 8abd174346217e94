import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

from tests.support import ROOT


def test_the_launcher_is_silent_once_set_up_and_works_through_a_link():
    subprocess.run([ROOT / "scripts/popvar", "--version"], check=True, capture_output=True)
    Path("link").symlink_to(ROOT / "scripts/popvar")
    done = subprocess.run(["./link", "--version"], capture_output=True, text=True)
    assert (done.stdout.split()[0], done.stderr) == ("popvar", "")


def test_a_wheel_carries_the_configs(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall("site")
    program = "import popvar; print(popvar.__file__, popvar.load('expt1').runs)"
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
    printed = subprocess.check_output([sys.executable, "-c", program], env=environment, text=True)
    assert printed.split() == [str(tmp_path / "site/popvar/__init__.py"), "480"]


def test_an_edited_callee_never_runs_stale(tmp_path):
    Path("toy").mkdir()
    Path("toy/outer.py").write_text(
        "from popvar.numerics.jit import kernel\nfrom toy.inner import inner\n"
        "@kernel('i8()')\ndef outer():\n    return inner()\n"
    )
    program = "from toy.outer import outer; print(outer(), len(outer.stats.cache_hits))"
    environment = os.environ | {"POPVAR_CACHE_DIR": str(tmp_path / "cache")}
    printed = []
    for value in (1, 1, 2):
        Path("toy/inner.py").write_text(
            f"from popvar.numerics.jit import helper\n@helper\ndef inner():\n    return {value}\n"
        )
        shutil.rmtree("toy/__pycache__", ignore_errors=True)
        printed += subprocess.check_output([sys.executable, "-c", program], env=environment).split()
    assert list(map(int, printed)) == [1, 0, 1, 1, 2, 0]
