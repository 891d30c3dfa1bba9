from functools import cache

from django.urls import reverse

_ANY_KEY = 987654321


@cache
def _around_key(route: str, *rest: str) -> list[str]:
    return reverse(route, args=[_ANY_KEY, *rest]).split(str(_ANY_KEY))


def address(route: str, pk: int, *rest: str) -> str:
    """What `reverse` gives, for the hundreds of links in a list."""
    before, after = _around_key(route, *rest)
    return f"{before}{pk:d}{after}"
