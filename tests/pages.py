"""Run the examples of a Markdown page; `python -m tests.pages` redraws the pictures."""

import contextlib
import doctest
import re
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]

_EXAMPLE_OR_PICTURE = re.compile(
    r"^```pycon\n(.*?)^```|^!\[[^\]]*\]\((.*?)\)", re.M | re.S
)


def run_page(page, on_picture):
    """Run the examples in one namespace, calling `on_picture(path, figure)` at each
    picture. Return the report of the failures, which is empty if there are none."""
    from matplotlib import pyplot

    text, namespace, report = page.read_text(encoding="utf-8"), {}, []
    runner = doctest.DocTestRunner(
        verbose=False, optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    )
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for match in _EXAMPLE_OR_PICTURE.finditer(text):
            source, picture = match.groups()
            if picture is None:
                line = text.count("\n", 0, match.start(1))
                parser = doctest.DocTestParser()
                example = parser.get_doctest(source, {}, page.name, str(page), line)
                example.globs = namespace
                runner.run(example, out=report.append, clear_globs=False)
            elif pyplot.get_fignums():
                on_picture(page.parent / picture, pyplot.gcf())
                pyplot.close("all")
            else:
                report.append(f"No example draws {picture}.")
    return "".join(report)


if __name__ == "__main__":
    import matplotlib

    matplotlib.use("Agg")
    for page in [Path(name).resolve() for name in sys.argv[1:]] or PAGES:
        print(
            run_page(page, lambda path, figure: figure.savefig(path, dpi=100)), end=""
        )
