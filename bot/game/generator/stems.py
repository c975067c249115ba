"""Whether spelling alone would give an answer away."""

import re


def share_stem(one: str, other: str) -> bool:
    """Errs towards yes: a false alarm only costs a pair, and there are plenty."""
    short, long = sorted((one, other), key=len)
    if short in long or short[:3] == long[:3]:  # rain, rainbow; poem, poet
        return True
    if len(short) >= 5 and short[-4:] == long[-4:] and not short.endswith(("tion", "sion", "ment", "ture", "ness")):
        return True  # football, baseball
    bare, longer = sorted((_consonants(short), _consonants(long)), key=len)
    return len(bare) >= 2 and longer.startswith(bare[:3])  # hot, heat; frozen, freezer


def _consonants(word: str) -> str:
    return word[0] + re.sub("[aeiouy]", "", word[1:])
