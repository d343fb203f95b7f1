"""Finds the client's address behind the proxies of `settings.TILLWAY_TRUSTED_PROXIES`."""

from __future__ import annotations

import re
from ipaddress import IPv4Address, IPv4Network, IPv6Address, IPv6Network, ip_address, ip_network

from django.conf import settings
from django.http import HttpRequest

from .._errors import ConfigError

_SETTING = "TILLWAY_TRUSTED_PROXIES"
_WITH_PORT = re.compile(r"\[(.+)\](?::\d+)?|([\d.]+):\d+")


def trusted_proxies() -> int | list[IPv4Network | IPv6Network]:
    """How many proxies every request passes, or the networks that they are in."""
    given = getattr(settings, _SETTING, 0)
    if type(given) is int and given >= 0:
        return given
    if not isinstance(given, list | tuple | set | frozenset):
        raise ConfigError(f"{_SETTING} must be a list of addresses and networks, or the number of proxies")
    try:
        networks = [ip_network(str(item)) for item in given]
    except ValueError as error:
        raise ConfigError(f"{_SETTING}: {error}") from None
    if any(network.prefixlen == 0 for network in networks):
        raise ConfigError(f"{_SETTING} would let any client choose its address; give the number of proxies instead")
    return networks


def _parse(text: str) -> IPv4Address | IPv6Address | None:
    text = text.strip()
    if found := _WITH_PORT.fullmatch(text):
        text = found[1] or found[2]
    try:
        address = ip_address(text)
    except ValueError:
        return None
    return (isinstance(address, IPv6Address) and address.ipv4_mapped) or address


def client_address(request: HttpRequest) -> str | None:
    """Each proxy appends its peer to `X-Forwarded-For`, so it is read from the right. The rest can be forged."""
    client: str | None = request.META.get("REMOTE_ADDR") or None
    proxies, hops = trusted_proxies(), request.META.get("HTTP_X_FORWARDED_FOR", "").split(",")
    if isinstance(proxies, int):
        named = _parse(hops[-proxies]) if 0 < proxies <= len(hops) else None
        return str(named) if named else client
    address = _parse(client or "")
    while address and hops and any(address in network for network in proxies):
        if address := _parse(hops.pop()):
            client = str(address)
    return client
