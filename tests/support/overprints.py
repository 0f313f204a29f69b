"""Watch figures being drawn, and find texts that print over each other, or that only we would understand."""

import re
from collections import defaultdict
from contextlib import contextmanager
from itertools import combinations
from unittest.mock import patch

from matplotlib.figure import Figure
from matplotlib.text import Text


@contextmanager
def written():
    """Yields {figure: [(text, box)]}, of each figure's last drawing."""
    drawn, draw_text, draw_figure = defaultdict(list), Text.draw, Figure.draw

    def text(self, renderer):
        draw_text(self, renderer)
        # A slanted text's box is much larger than its letters.
        if self.get_visible() and self.get_text().strip() and self.get_rotation() % 90 == 0:
            drawn[self.figure].append((self.get_text(), Text.get_window_extent(self, renderer)))

    def figure(self, renderer):
        drawn[self].clear()
        draw_figure(self, renderer)

    with patch.object(Text, "draw", text), patch.object(Figure, "draw", figure):
        yield drawn


def insider_words(page, drawn):
    """In the figures, and in the page up to its warnings, which other code words."""
    words = re.sub(r"<(script|style).*?</\1>|<[^>]*>", " ", page.partition('id="warnings"')[0], flags=re.S)
    words += " ".join(text for texts in drawn.values() for text, _ in texts)
    return re.findall(r"\b(?:laws?|guides?|halves|held.out|null)\b.{0,30}", words)


def overprints(drawn):
    found = []
    for figure, texts in drawn.items():
        inner = [(text, box.padded(-figure.dpi / 100)) for text, box in texts]
        found += [(a, b) for (a, first), (b, second) in combinations(inner, 2) if first.overlaps(second)]
        found += [(text, "the edge") for text, box in inner if figure.bbox.count_contains(box.corners()) < 4]
    return found
