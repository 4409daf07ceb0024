import re
import shlex
import subprocess
import sys
from dataclasses import fields
from itertools import pairwise

import click
import pytest

import lastclock
from lastclock.cli import main
from lastclock.device.doctor import STATES
from lastclock.inputs import values
from support.paths import ROOT

DOCS = ROOT / "docs"
README = ROOT / "README.md"
PAGES = sorted(DOCS.rglob("*.md"))
GUIDE = [DOCS / f"{name}.md" for name in ("build", "setup", "using", "mount", "troubleshooting")]


def words(pages):
    """As `wc -w` counts them."""
    return sum(len(page.read_text().split()) for page in pages)


def links(page):
    """Each file and anchor in this project that the page points to."""
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        yield (page.parent / target).resolve() if target else page, anchor


def test_the_guide_is_short():
    assert words(GUIDE) <= 4_000


def test_the_whole_manual_is_short():
    assert words([README, *PAGES]) <= 18_500


def test_the_python_examples_run(live):
    examples = re.findall(r"```python\n(.*?)```", (DOCS / "python.md").read_text(), re.DOTALL)
    assert len(examples) == 2
    for example in examples:
        exec(example, {"port": live.console})


@pytest.fixture(scope="module")
def generated(tmp_path_factory):
    folder = tmp_path_factory.mktemp("docs")
    subprocess.run([sys.executable, ROOT / "host_tools/scripts/make_docs.py", folder], check=True)
    return folder


@pytest.mark.parametrize("page", ["settings.md", *sorted(p.name for p in DOCS.glob("wiring*"))])
def test_a_generated_page_is_what_its_source_says(generated, page):
    assert (generated / page).read_text() == (DOCS / page).read_text()


def test_every_command_key_and_state_is_documented():
    results = [getattr(lastclock, name) for name in lastclock.__all__]
    keys = [f.name for r in results if hasattr(r, "__dataclass_fields__") for f in fields(r)]
    text = "".join(page.read_text() for page in PAGES)
    assert [name for name in [*main.list_commands(None), *keys] if f"`{name}" not in text] == []
    assert all(f"`{state}`" in (DOCS / "troubleshooting.md").read_text() for state in STATES)


def test_every_link_leads_somewhere():
    for page in [README, *PAGES]:
        for target, anchor in links(page):
            assert target.exists(), (page, target)
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text(), re.M)
                slugs = [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]
                assert anchor in slugs, (page, anchor)


def test_the_readme_leads_to_every_page_and_each_page_of_the_guide_to_the_next():
    listed = {target for target, _ in links(README)}
    assert [page for page in PAGES if not {page, page.parent} & listed] == []
    for page, following in pairwise(GUIDE):
        assert [*links(page)][-1] == (following, "")


def test_every_other_page_says_whom_it_is_for_as_the_readme_does():
    rows = re.findall(r"^\| (Reference|For developers) (.*)", README.read_text(), re.M)
    for page in set(PAGES) - set(GUIDE):
        places = (f"({path.relative_to(ROOT).as_posix()})" for path in (page, page.parent))
        kind = next(kind for place in places for kind, row in rows if place in row)
        assert f"*This page is {kind.lower()}" in page.read_text()[:200], page


def test_every_command_shown_is_one_that_the_tools_take():
    text = "".join(page.read_text() for page in [README, *PAGES])
    blocks = re.findall(r"```sh\n(.*?)```", text, re.DOTALL)
    shown = re.findall(r"^lastclock (.*)", "".join(blocks), re.M)
    assert len(shown) > len(GUIDE)
    for line in shown:
        command, arguments = main, shlex.split(line.partition(" > ")[0], comments=True)
        while isinstance(command, click.Group):
            command = command.get_command(None, arguments.pop(0))
        command.make_context(line, list(arguments))
        if command.name == "set":
            values.normalise(
                dict(pair.split("=") for pair in arguments), ask_password=lambda: "secret"
            )
