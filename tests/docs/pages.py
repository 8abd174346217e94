"""Read the manual's code blocks, and do what they say."""

import os
import re
import subprocess
import sys
from pathlib import Path

from tests.support import ROOT

FENCE = re.compile(r"(?ms)^```(\w*)\n(.*?)^```$")


def blocks(page):
    """Each fenced block's language and text."""
    return FENCE.findall((ROOT / page).read_text(encoding="utf-8"))


def code(page, language):
    found = [text for kind, text in blocks(page) if kind == language]
    assert found, f"{page} has no {language} block"
    return "\n".join(found)


def images_on(page):
    return re.findall(r"images/(\S+\.png)\)", (ROOT / page).read_text(encoding="utf-8"))


def output_of(*command, **variables):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    done = subprocess.run(
        command,
        env=os.environ | {"PATH": path} | variables,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        timeout=280,
    )
    assert done.returncode == 0, done.stdout
    assert "warning:" not in done.stdout.lower()
    return done.stdout


def follow(page, **variables):
    """Save the blocks that start with a file's name, run the shell ones, and compare the `text`
    ones with what the last command printed."""
    printed = []
    for language, text in blocks(page):
        if named := re.match(r"# (\S+\.(?:yaml|py))\n", text):
            path = Path(named[1])
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text, encoding="utf-8")
        elif language == "sh":
            # The launcher may call pip, and scripts/check would run this test again.
            script = re.sub(r"(?m)^scripts/check\b.*", "", text).replace("scripts/popvar", "popvar")
            lines = output_of("bash", "-euo", "pipefail", "-c", script, **variables).splitlines()
            printed = [line.split() for line in lines]
        elif language == "text":
            for line in text.splitlines():
                assert line == "..." or line.split() in printed, "\n".join([line, "not in", *lines])
