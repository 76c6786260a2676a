"""Names that may be one name spelt in two ways. Another number, grade or word makes another name."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import lru_cache

_GRADE = re.compile(r"[ivx]+|.{1,2}|.*\d.*")
# Spoken and older Indonesian spellings: cabe, kedele, telor, ijo, soesoe, tjabai, mie.
_SOUNDS = (
    *((r"(.)\1", r"\1"), ("(ai|ei|ay|ey)$", "e"), ("oe|au$|o", "u"), ("dj", "j"), ("tj", "c")),
    *(("ie$|y$", "i"), ("^h(?=[aiu])", ""), ("ph|v", "f")),
)
_SHORTEST = 4  # letters: one slip in a shorter word makes another word as often as not


class Spellings:
    """An index of names, in which a look-up costs the same however many there are."""

    def __init__(self, names: Iterable[str]) -> None:
        self._by_sound: dict[str, str] = {}
        self._by_words: dict[tuple[str, ...], str] = {}
        self._near: dict[str, set[str]] = defaultdict(set)
        self._words: set[str] = set()
        for name in names:
            self.add(name)

    def add(self, name: str) -> None:
        words = _words(name)
        for key in _sounds(words):
            self._by_sound.setdefault(key, name)
        self._by_words.setdefault(words, name)
        for word in set(words) - self._words:
            self._words.add(word)
            for form in (*_slips(word), word[0] + re.sub("[aeiou]", "", word[1:])):
                self._near[form].add(word)

    def same_sound(self, name: str) -> str | None:
        """A name that differs only in case, spacing, punctuation or the spelling of a sound."""
        return next((self._by_sound[key] for key in _sounds(_words(name)) if key in self._by_sound), None)

    def one_slip_away(self, name: str) -> Iterator[str]:
        """Names with one other word, where this one's is unknown and a letter off, or lacks the vowels."""
        words = _words(name)
        for place, word in enumerate(words):
            if word not in self._words and not _GRADE.fullmatch(word):
                for meant in sorted({meant for form in _slips(word) for meant in self._near.get(form, ())}):
                    found = self._by_words.get((*words[:place], meant, *words[place + 1 :]))
                    if found and len(meant) >= _SHORTEST and not _GRADE.fullmatch(meant):
                        yield found


def _words(name: str) -> tuple[str, ...]:
    """A sign such as + or < is a word, since it tells sizes and grades apart."""
    plain = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", name)).casefold()
    return tuple(re.findall(r"\d+(?:[.,]\d+)*|[^\s\d!-@\[-`{-~]+|[<>+%]", plain))


def _sounds(words: tuple[str, ...]) -> tuple[str, str]:
    """The name as it is spoken, and as it is written without its spaces."""
    return " ".join(map(_sound, words)), "".join(f"({word})" if _GRADE.fullmatch(word) else word for word in words)


@lru_cache(maxsize=4096)
def _sound(word: str) -> str:
    if not _GRADE.fullmatch(word):
        for spelling, sound in _SOUNDS:
            word = re.sub(spelling, sound, word)
    return word


def _slips(word: str) -> list[str]:
    """Two words share one of these if a letter was added, dropped, changed or moved."""
    return [word, *(word[:place] + word[place + 1 :] for place in range(len(word)))]
