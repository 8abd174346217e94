import re

import yaml

import popvar
from popvar.cli.main import app
from popvar.cli.reference import reference_page
from tests.docs.pages import FENCE, blocks
from tests.support import ROOT, write

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def prose(page):
    return FENCE.sub("", page.read_text(encoding="utf-8"))


def links(page):
    targets = re.findall(r"\]\(([^)\s]+)\)", re.sub(r"`[^`\n]*`", "", prose(page)))
    return [target for target in targets if "://" not in target]


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)", prose(page))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def broken_links(page):
    for link in links(page):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            yield link


def test_every_link_and_anchor_resolves(tmp_path):
    assert [(page.name, link) for page in PAGES for link in broken_links(page)] == []
    write("page.md", "# A `b`\n[good](page.md#a-b) [bad](#c) [bad](gone.md)\n")
    assert list(broken_links(tmp_path / "page.md")) == ["#c", "gone.md"]


def test_the_readme_lists_every_page():
    assert {page.relative_to(ROOT).as_posix() for page in PAGES[1:]} <= set(links(PAGES[0]))


def test_the_reference_is_current():
    page = (ROOT / "docs/reference/parameters.md").read_text(encoding="utf-8")
    assert page == reference_page(), "run scripts/update-docs"


def test_every_command_is_listed():
    names = {command.name or command.callback.__name__ for command in app.registered_commands}
    names |= {group.name for group in app.registered_groups}
    assert (
        set(re.findall(r"(?m)^\| `popvar (\w+)", prose(ROOT / "docs/reference/commands.md")))
        == names
    )


def test_every_whole_config_is_valid():
    configs = [text for page in PAGES for kind, text in blocks(page) if kind == "yaml"]
    assert sum("model" in yaml.safe_load(text) for text in configs) > 5
    for text in configs:
        # A later one may name it as its model.
        named = re.match(r"# (\S+\.yaml)\n", text)
        path = write(named[1] if named else "config.yaml", text)
        if "model" in yaml.safe_load(text):
            popvar.load(path)


def test_the_citation_is_of_this_version():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text(encoding="utf-8"))
    assert citation["version"] == popvar.__version__
