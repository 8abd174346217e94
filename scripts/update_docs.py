"""Rewrite the parts of the manual that come from the code."""

import argparse
import re
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image

from popvar.cli.reference import reference_page

ROOT = Path(__file__).parents[1]
WIDTH = 900


def redraw_figures() -> None:
    """Run the README's `popvar` commands, and keep small copies of the figures that it shows."""
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    program = Path(sys.executable).with_name("popvar")
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "configs").symlink_to(ROOT / "configs")
        for line in re.findall(r"(?m)^scripts/popvar (.*)", readme):
            command = [program, *shlex.split(line, comments=True)]
            subprocess.run(command, cwd=folder, check=True, stdout=subprocess.DEVNULL)
        for name in re.findall(r"\(docs/images/(.*?)\)", readme):
            with Image.open(Path(folder, name)) as image:
                image.thumbnail((WIDTH, WIDTH), Image.Resampling.LANCZOS)
                small = image.convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE)
                small.save(ROOT / "docs/images" / name, optimize=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--figures", action="store_true", help="redraw docs/images too")
    figures = parser.parse_args().figures
    (ROOT / "docs/reference/parameters.md").write_text(reference_page(), encoding="utf-8")
    if figures:
        redraw_figures()


if __name__ == "__main__":
    main()
