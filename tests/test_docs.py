"""The manual's links lead somewhere, and its advice names keys that exist."""

import re

from manual import ROOT

PAGES = [ROOT / "README.md", ROOT / "config" / "README.md", *(ROOT / "docs").glob("*.md")]


def anchors(page):
    titles = re.findall(r"^#+ (.*)", page.read_text(), re.M)
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


def test_every_link_leads_to_a_file_and_a_heading():
    broken = []
    for page in PAGES:
        for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / name if name else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append(f"{page.name}: {name}#{anchor}")
    assert not broken


def test_the_readme_lists_every_page():
    listed = set(re.findall(r"\]\(docs/([\w-]+\.md)\)", (ROOT / "README.md").read_text()))
    assert listed == {page.name for page in (ROOT / "docs").glob("*.md")}


def test_the_cures_name_keys_that_exist():
    sections = re.split(r"^#+ ", (ROOT / "config" / "README.md").read_text(), flags=re.M)
    named = re.findall(r"`([a-z_]+)\.([a-z_]+)[`:]", (ROOT / "docs" / "symptoms.md").read_text())
    for section, key in named:
        assert any(own.strip("`").startswith(section) and f"| `{key}`" in own for own in sections), key
    assert len(named) > 20
