import re
from pathlib import Path

import pytest

from steelyard_tools.reference.drawing import drawings
from steelyard_tools.reference.pages import refreshed

ROOT = Path(__file__).parents[1]
PAGES = [
    ROOT / "README.md",
    *sorted(ROOT.glob("docs/**/*.md")),
    *sorted(ROOT.glob("boards/*/*.md")),
]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_generated_tables_are_current_and_links_lead_somewhere(page):
    text = page.read_text("utf-8")
    assert text == refreshed(text), "run `make docs`"
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_wiring_drawings_are_current():
    expected = dict(drawings(ROOT / "boards"))
    assert set(expected) == set(ROOT.glob("boards/*/wiring.svg"))
    for path, svg in expected.items():
        assert path.read_text("utf-8") == svg, "run `make docs`"


@pytest.mark.parametrize(
    "page", sorted(ROOT.glob("boards/*/README.md")), ids=lambda p: p.parent.name
)
def test_no_board_feeds_an_hx711_3_3_v_without_saying_what_that_needs(page):
    assert "converters.md#supplying-an-hx711" in page.read_text("utf-8")
    assert "add 22 kΩ" in page.with_name("wiring.svg").read_text("utf-8")
