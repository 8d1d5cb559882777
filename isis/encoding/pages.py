"""Ranking the code pages, alone or as a DOS and a Windows one together, on a sample of text."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from math import exp, log
from typing import NamedTuple

from isis.encoding.readings import Cluster, Reading, cluster_score
from isis.encoding.writing import character_score, families, language_prior

_CONTEXTS, _RUNS = 10, 150
_FINALISTS = 4
_BOTH_PAGES = -4.0


class Guess(NamedTuple):
    score: float
    language: str
    page: str
    partner: str  # the page of the same script under the other system
    is_mixed: bool = False

    def page_for(self, cluster: Cluster) -> str:
        pages = (self.page, self.partner) if self.is_mixed else (self.page,)
        return max(pages, key=lambda page: cluster_score(cluster, Reading(page), self.language))


def weighed(found: Iterable[Cluster]) -> dict[Cluster, float]:
    """A few clusters that stand for all. Each counts once, so that one recurring word cannot outvote the rest."""
    by_run: dict[bytes, list[Cluster]] = {}
    for cluster in dict.fromkeys(found):
        by_run.setdefault(cluster.run, []).append(cluster)
    # Rare single letters are what tells two close pages apart.
    groups = sorted(by_run.values(), key=lambda group: len(group[0].run) > 1)[:_RUNS]
    return {cluster: max(1, len(group) / _CONTEXTS) for group in groups for cluster in group[:_CONTEXTS]}


def total_score(sample: Mapping[Cluster, float], reading: Reading, language: str) -> float:
    return sum(weight * cluster_score(cluster, reading, language) for cluster, weight in sample.items())


def letters_in(sample: Mapping[Cluster, float]) -> float:
    return sum(weight * len(cluster.run) for cluster, weight in sample.items())


def rank_pages(sample: Mapping[Cluster, float], likely: str = "") -> list[Guess]:
    """The likeliest first. Counting bytes picks a few finalists, and their letters are then judged in context."""
    counts: Counter[int] = Counter()
    for cluster, weight in sample.items():
        for byte in cluster.run:
            counts[byte] += round(weight)
    rough = sorted(_rough_guesses(counts), key=lambda guess: (guess[0], guess[2][0][1]), reverse=True)
    # With little text, context can overturn much.
    reach = rough[0][0] - 25 - 0.3 * counts.total()
    finalists = [guess for guess in rough if guess[0] > reach][: _FINALISTS if counts.total() > 300 else None]
    guesses = [guess for _, language, pair in finalists for guess in _judged(sample, language, pair, likely)]
    # The Windows page alone scores the same beside any partner, and then takes the most common.
    priors = {page: prior for *_, pair in finalists for page, prior in pair}
    return sorted(guesses, key=lambda guess: (-guess.score, -priors[guess.partner]))


def _rough_guesses(counts: Counter[int]) -> Iterable[tuple[float, str, tuple[tuple[str, float], ...]]]:
    data, amounts = bytes(counts), list(counts.values())
    for family in families():
        texts = {page: data.decode(page, "replace") for page in family.dos | family.windows}
        for language in family.languages:
            scores = {page: [character_score(c, language) for c in text] for page, text in texts.items()}
            (windows,) = family.windows.items()
            for dos in family.dos.items() or [windows]:
                alone = [sum(map(float.__mul__, scores[page], amounts)) + prior for page, prior in (dos, windows)]
                either = map(max, scores[dos[0]], scores[windows[0]])
                both = sum((score - 0.5) * n for score, n in zip(either, amounts, strict=True)) + dos[1] + _BOTH_PAGES
                yield max(*alone, both) + language_prior(language), language, (dos, windows)


def _judged(
    sample: Mapping[Cluster, float], language: str, pair: tuple[tuple[str, float], ...], likely: str
) -> Iterable[Guess]:
    (dos, _), (windows, _) = pair
    priors = [(2 if page == likely else prior) + language_prior(language) for page, prior in pair]
    rows = [[cluster_score(cluster, Reading(page), language) for page in (dos, windows)] for cluster in sample]
    weights = sample.values()
    alone = [sum(row[side] * weight for row, weight in zip(rows, weights, strict=True)) for side in (0, 1)]
    yield Guess(alone[0] + priors[0], language, dos, windows)
    yield Guess(alone[1] + priors[1], language, windows, dos)
    share = sum(weight for row, weight in zip(rows, weights, strict=True) if row[0] > row[1]) / sum(weights)
    if 0 < share < 1:
        mixed = sum(
            weight * (max(row) + log(share * exp(row[0] - max(row)) + (1 - share) * exp(row[1] - max(row))))
            for row, weight in zip(rows, weights, strict=True)
        )
        page, partner = (dos, windows) if share >= 0.5 else (windows, dos)
        yield Guess(mixed + min(priors) + _BOTH_PAGES, language, page, partner, is_mixed=True)
