"""Draw the pictures of the README and the guide.

python docs/pictures.py
"""

import math
from pathlib import Path

from matplotlib import pyplot

import permcount as pc

PERM = "362851974"
PATTERN = "132"
OCCURRENCE = (0, 3, 8)
PLAIN = "#4c78a8"
MARKED = "#d9480f"


def values_of(text):
    return [int(digit) for digit in text]


def draw_occurrence(ax):
    values = values_of(PERM)
    positions = range(1, len(values) + 1)
    assert OCCURRENCE in pc.occurrences(PERM, PATTERN)
    marked = [values[place] for place in OCCURRENCE]
    ax.plot(positions, values, "o", color=PLAIN)
    ax.plot([place + 1 for place in OCCURRENCE], marked, "o-", color=MARKED, markersize=9)
    ax.set_xticks(positions, PERM, fontsize="large")
    for place in OCCURRENCE:
        ax.get_xticklabels()[place].set(color=MARKED, weight="bold")
    ax.set(yticks=[], xlim=(0.3, len(values) + 0.7), ylim=(0.3, len(values) + 0.7))
    ax.set_title(f"{', '.join(map(str, marked))} form the pattern {PATTERN}:\nlow, high, middle")


def draw_profile(ax):
    """A bar for each pattern, with the pattern's shape on it."""
    found = pc.profile(PERM, len(PATTERN))
    colours = [MARKED if name == PATTERN else PLAIN for name in found]
    ax.bar_label(ax.bar(list(found), found.counts, color=colours), padding=2, fontsize="large")
    for column, name in enumerate(found):
        across = [column - 0.2, column, column + 0.2]
        ax.plot(across, [1.8 * value for value in values_of(name)], "o-", color="white")
    ax.set(yticks=[], ylim=(0, 1.15 * found.counts.max()))
    ax.tick_params(labelsize="large", length=0)
    ax.spines[["left", "top", "right"]].set_visible(False)
    triples = math.comb(found.n, found.k)
    ax.set_title(f"The 3-profile: how many of the {triples} triples\nform each pattern")


def pattern_and_profile():
    figure, (left, right) = pyplot.subplots(
        1, 2, figsize=(8, 2.7), width_ratios=(2, 3), layout="constrained"
    )
    figure.get_layout_engine().set(wspace=0.08, w_pad=0.1)
    draw_occurrence(left)
    draw_profile(right)
    return figure


def two_models():
    """The example of docs/statistics.md."""
    models = {"uniform": None, "Mallows": pc.Mallows(0.99)}
    profiles = {name: pc.sample_profiles(100, 3, 60, rng=1, model=m) for name, m in models.items()}
    counts = {name: pc.sample_counts(100, "21", 5000, rng=1, model=m) for name, m in models.items()}
    figure, (left, right) = pyplot.subplots(1, 2, figsize=(11, 3.6), layout="constrained")
    pc.plot_profile(profiles, ax=left)
    pc.plot_distribution(counts, label="inversions", density=True, normal=True, ax=right)
    return figure


if __name__ == "__main__":
    folder = Path(__file__).parent
    pattern_and_profile().savefig(folder / "pattern.png", dpi=100)
    two_models().savefig(folder / "models.png", dpi=90)
