"""Turns the names that users give into words for files and OpenFOAM dictionaries."""

import re
import unicodedata

LONGEST_WORD = 40  # characters of a core's name in OpenFOAM files


def safe_names(names: list[str]) -> dict[str, str]:
    """Map each name to a distinct word that is safe as a file name and in an OpenFOAM dictionary.

    >>> safe_names(["Kühler 1", "kuhler-1", "2nd"])
    {'Kühler 1': 'Kuhler_1', 'kuhler-1': 'kuhler_1x', '2nd': 'core2nd'}
    """
    words: dict[str, str] = {}
    for name in names:
        plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
        word = re.sub(r"[^A-Za-z0-9]+", "_", plain).strip("_")[:LONGEST_WORD]
        word = word if word[:1].isalpha() else f"core{word}"
        while word.lower() in map(str.lower, words.values()):
            word += "x"
        words[name] = word
    return words
