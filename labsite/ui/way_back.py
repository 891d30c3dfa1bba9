from types import SimpleNamespace

from django.http import HttpRequest

from labsite.ui.pages import onward


def way_back(request: HttpRequest, usual: str) -> str:
    return onward(request, SimpleNamespace(get_absolute_url=lambda: usual))
