"""Each kind of page, asked for by one person at a time."""

import secrets
from urllib.parse import quote

from benchmarks.scale.site import Person, Site, percentile
from benchmarks.scale.spectra import GLASS, PAINT
from labsite.accounts.models import Customer
from labsite.api import tokens
from labsite.api.models import Token
from labsite.dashboard.models import Series
from labsite.orders.models import Order, Sample, State
from reports.models import Protocol

REQUESTS = 20
TARGET_MS = 120


def addresses(customer: int) -> dict[str, list[str]]:
    """By who asks, and for what. The customer's own are those of `customer`."""
    series = Series.objects.filter(customer=customer, method=PAINT).latest("batch_count")
    product, issued = quote(series.product), Order.objects.filter(state=State.ISSUED)
    paint, glass = (issued.filter(method=method).latest("pk").pk for method in (PAINT, GLASS))
    protocol = Protocol.objects.filter(customer_id=customer, product=series.product).latest("pk").pk
    submitted = Order.objects.filter(state=State.SUBMITTED).earliest("pk").pk
    # A word in most rows, one in few, and one in none.
    searches = [f"q={quote(words)}" for words in ("эмаль", "п-1234", "нигде")]
    return {
        "manager: dashboard": [
            "/dashboard/",
            "/dashboard/?since=",
            "/dashboard/?since=&by=customer",
            f"/dashboard/?since=&customer={customer}&by=technician",
            f"/dashboard/?since=&product={product}",
            "/dashboard/?since=&instrument=1",
        ],
        "manager: lists behind it": [
            "/dashboard/samples/",
            "/dashboard/samples/?since=&verdict=fail&limit=dL",
            "/dashboard/samples/?since=&sort=product",
            "/dashboard/samples/?since=&page=2000",
            "/dashboard/samples/?since=&instrument=1&sort=-verdict",
            f"/dashboard/samples/?since=&customer={customer}&technician=3",
            "/dashboard/by/product/?since=",
            "/dashboard/lots/?since=",
            "/dashboard/turnaround/?since=&sort=-days",
            "/dashboard/trends/?since=",
            f"/dashboard/trends/{series.pk}/?since=",
            f"/dashboard/specifications/{series.specification_id}/",
        ],
        "technician: orders and protocols": [
            "/orders/",
            "/orders/?state=all",
            "/orders/?state=all&sort=customer&page=200",
            "/protocols/",
            f"/protocols/?customer={customer}&sort=product",
            f"/orders/{paint}/",
            f"/orders/{glass}/",
            f"/orders/{Order.objects.open().earliest('pk').pk}/",
            f"/orders/samples/{Sample.objects.earliest('pk').pk}/",
            f"/orders/{submitted}/review/",
        ],
        "technician: search": [
            f"/{page}/?{words}" for page in ("orders", "protocols") for words in searches
        ],
        "manager: audit trail": [
            "/audit/",
            "/audit/?person=3",
            "/audit/?action=issued",
            *(f"/audit/?q={quote(words)}" for words in ("проба", "нигде")),
        ],
        "customer: portal": [
            "/portal/",
            *(f"/portal/?{words}" for words in searches[:2]),
            "/portal/orders/",
            f"/portal/orders/?{searches[1]}",
            "/portal/trends/",
            f"/portal/protocols/{protocol}/",
            f"/portal/protocols/{protocol}/trend/",
        ],
        "program: API": [
            "/api/v1/orders",
            f"/api/v1/orders?{searches[2]}",
            "/api/v1/samples?after=10000000",
            "/api/v1/results",
            f"/api/v1/results?customer_id={customer}&verdict=fail&after=10000000",
            "/api/v1/uploads",
            "/api/v1/protocols",
        ],
    }


def measure(site: Site, only: str) -> None:
    """The contact is the largest customer's."""
    people = {role: Person(site, f"{role}0") for role in ("manager", "technician", "customer")}
    program = people["program"] = Person(site, "manager0")
    purpose = secrets.token_hex(8)
    secret = tokens.create(by=program.user, name=purpose)
    program.session.headers["Authorization"] = f"Bearer {secret}"

    lines = []
    for group, paths in addresses(Customer.objects.earliest("pk").pk).items():
        if only not in group:
            continue
        role, _, name = group.partition(": ")
        person, timings = people[role], {}
        for path in paths:
            # Each web process compiles a template for its first visitor.
            for _ in range(2 + REQUESTS):
                person.get(path)
            timings[path] = person.timings[-REQUESTS:]
            p50, p95 = (percentile(timings[path], percent) for percent in (50, 95))
            print(f"{p50:5.0f} {p95:5.0f} {'!' if p95 > TARGET_MS else ' '} {path}", flush=True)
        every = [seconds for found in timings.values() for seconds in found]
        worst = max(percentile(found, 95) for found in timings.values())
        figures = f"{percentile(every, 50):.0f} | {percentile(every, 95):.0f} | {worst:.0f}"
        lines.append(f"| {name[0].upper()}{name[1:]} | {len(paths)} | {figures} |")
    tokens.revoke(Token.objects.get(name=purpose), by=program.user)
    print("\n| Pages | Addresses | Median, ms | p95, ms | p95 of the slowest address, ms |")
    print("|---|--:|--:|--:|--:|", *lines, sep="\n")
