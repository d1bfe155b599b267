"""Labels and legends in which users' text stays text."""

from typing import Any

_SHIELD = "\N{ZERO WIDTH SPACE}"


def as_text(words: object) -> str:
    """A label for an artist that any legend shows as it is written.

    matplotlib reads dollar signs as mathematics, and skips a leading underscore.
    """
    label = str(words).replace("$", r"\$")
    return _SHIELD + label if label.startswith("_") else label


def label_axes(ax: Any, xlabel: str, ylabel: str) -> None:
    ax.set_xlabel(xlabel, parse_math="$" not in xlabel)
    ax.set_ylabel(ylabel, parse_math="$" not in ylabel)
    # Labels of six digits would run into one another.
    if hasattr(formatter := ax.xaxis.get_major_formatter(), "set_powerlimits"):
        formatter.set_powerlimits((-3, 5))


def draw_legend(ax: Any, location: str = "best", **options: Any) -> None:
    """One entry for each label, however many bands have drawn it."""
    entries: dict[str, Any] = {}
    for handle, label in zip(*ax.get_legend_handles_labels(), strict=True):
        entries.setdefault(label, handle)
    legend = ax.legend(entries.values(), entries, loc=location, fontsize=9, **options)
    for text in legend.get_texts():
        label = text.get_text().replace(_SHIELD, "")
        text.set(text=label.replace(r"\$", "$"), parse_math=r"\$" not in label)
