import re
import subprocess
import sys
from dataclasses import fields

import pytest

import lastclock
from lastclock.cli import main
from lastclock.device.doctor import STATES
from support.paths import ROOT

DOCS = ROOT / "docs"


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
    text = "".join(page.read_text() for page in DOCS.glob("*.md"))
    assert [name for name in [*main.list_commands(None), *keys] if f"`{name}" not in text] == []
    assert all(f"`{state}`" in (DOCS / "troubleshooting.md").read_text() for state in STATES)


def test_every_link_leads_somewhere():
    for page in [ROOT / "README.md", *DOCS.rglob("*.md")]:
        for target, anchor in re.findall(r"\]\(([^)#]+)#?([^)]*)\)", page.read_text()):
            assert (page.parent / target).exists(), (page, target)
            if anchor:
                headings = re.findall(r"^#+ (.*)", (page.parent / target).read_text(), re.M)
                slugs = [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]
                assert anchor in slugs, (page, anchor)
