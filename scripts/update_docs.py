"""Rewrite the parts of the manual that come from the code."""

import argparse
import tempfile
from contextlib import chdir
from pathlib import Path

from PIL import Image

from popvar.cli.reference import reference_page
from tests.docs.pages import follow, images_on

ROOT = Path(__file__).parents[1]
WIDTH = 900


def redraw_figures() -> None:
    """Do what each illustrated page says, and keep small copies of the figures that it shows."""
    for page in (ROOT / "README.md", *(ROOT / "docs").rglob("*.md")):
        if not (names := images_on(page)):
            continue
        with tempfile.TemporaryDirectory() as folder, chdir(folder):
            Path("configs").symlink_to(ROOT / "configs")
            follow(page)
            for name in names:
                with Image.open(name) as image:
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
