import ast
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

from popvar.results.provenance import code_version
from tests.support import ROOT, cli, copy_of_package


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
    program += "; print(popvar.load({'model': 'hastings-powell'}).runs)"
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
    printed = subprocess.check_output([sys.executable, "-c", program], env=environment, text=True)
    assert printed.split() == [str(tmp_path / "site/popvar/__init__.py"), "480", "1"]


def test_an_edited_callee_never_runs_stale(tmp_path):
    Path("toy").mkdir()
    Path("toy/outer.py").write_text(
        "from popvar.numerics.simd.jit import kernel\nfrom toy.inner import inner\n"
        "@kernel('i8()')\ndef outer():\n    return inner()\n"
    )
    program = "from toy.outer import outer; print(outer(), len(outer.stats.cache_hits))"
    environment = os.environ | {"POPVAR_CACHE_DIR": str(tmp_path / "cache")}
    printed = []
    for value in (1, 1, 2):
        Path("toy/inner.py").write_text(
            "from popvar.numerics.simd.jit import helper\n"
            f"@helper\ndef inner():\n    return {value}\n"
        )
        shutil.rmtree("toy/__pycache__", ignore_errors=True)
        printed += subprocess.check_output([sys.executable, "-c", program], env=environment).split()
    assert list(map(int, printed)) == [1, 0, 1, 1, 2, 0]


def test_an_upgrade_of_numerics_never_runs_stale(tmp_path):
    copy_of_package()
    Path("own").mkdir()
    Path("own/toy.py").write_text(
        "from popvar.numerics.simd.jit import kernel\nfrom popvar.numerics.release import NUMBER\n"
        "print(kernel('i8()')(lambda: NUMBER)())\n"
    )
    environment = os.environ | {"POPVAR_CACHE_DIR": "cache", "PYTHONPATH": str(tmp_path / "site")}
    for number in (1, 2):
        release = Path("site/popvar/numerics/release.py")
        release.write_text(f"NUMBER = {number}\n")
        # Some package managers give every file the same date.
        os.utime(release, (1, 1))
        printed = subprocess.check_output([sys.executable, "-B", "own/toy.py"], env=environment)
        assert int(printed) == number


def test_stray_files_of_editors_and_macos_change_nothing():
    environment = copy_of_package()
    models = Path("site/popvar/models")
    (models / ".ipynb_checkpoints").mkdir()
    (models / ".#kinds.py").symlink_to("user@host.123")
    (models / "folder.py").mkdir()
    for name in ("._kinds.py", "kinds 2.py", ".ipynb_checkpoints/kinds.py", "../configs/._a.yaml"):
        (models / name).write_bytes(b"\0\5\26\7\xff")
    program = "from popvar.results.provenance import *; print(popvar.__file__, code_version())"
    printed = subprocess.check_output([sys.executable, "-c", program], env=environment, text=True)
    assert "site" in printed and printed.split()[-1] == code_version()
    assert cli("models", env=environment).stdout == cli("models", env=os.environ).stdout


def test_compiled_code_takes_nothing_from_a_folder_that_its_cache_key_leaves_out():
    for path in (ROOT / "popvar").rglob("*.py"):
        own = ".".join(path.relative_to(ROOT).parent.parts)
        assert not foreign_names_compiled(path.read_text(encoding="utf-8"), own), path
    stale = "from popvar.b.c import K\nTWICE = 2 * K\n@helper\ndef f():\n    return TWICE\n"
    assert foreign_names_compiled(stale, "popvar.a") == {"TWICE"}


def foreign_names_compiled(source, own):
    """The names in a module's compiled functions that it takes or derives from another folder."""

    def names(*nodes):
        return {n.id for node in nodes for n in ast.walk(node) if isinstance(n, ast.Name)}

    body, foreign, used = ast.parse(source).body, set(), set()
    statements = [node for node in body if isinstance(node, ast.Assign | ast.AnnAssign)]
    callbacks = names(*(node for node in statements if "right_hand_side" in names(node)))
    for node in body:
        if isinstance(node, ast.ImportFrom) and node.module.startswith("popvar"):
            if not f"{node.module}.".startswith((f"{own}.", "popvar.numerics.")):
                foreign |= {alias.asname or alias.name for alias in node.names}
        elif node in statements and names(node) & foreign:
            foreign |= names(*getattr(node, "targets", None) or [node.target])
        elif isinstance(node, ast.FunctionDef):
            compiled = names(*node.decorator_list) & {"kernel", "helper", "inline", "intrinsic"}
            if compiled or node.name in callbacks:
                used |= names(*node.body)
    return used & foreign
