import re

import pytest

from tests.pages import PAGES, ROOT, run_page


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run_and_their_pictures_exist(page):
    pictures = []
    report = run_page(page, lambda path, figure: pictures.append(path))
    assert report == "", report
    assert [path for path in pictures if not path.exists()] == []


def test_relative_links_lead_somewhere():
    broken = [
        f"{page.name}: {target}"
        for page in [*PAGES, *ROOT.glob("docs/figures/*.md")]
        for target in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text("utf-8"))
        if not (page.parent / target).exists()
    ]
    assert broken == []
