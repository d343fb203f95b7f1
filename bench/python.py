"""Tillway beside Stripe's SDK. Prints name, ratio, target and detail for each row: medians of paired ratios."""

import hmac
import json
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median
from typing import Any, TypeVar

T = TypeVar("T")

SECRET = "whsec_benchmark"
BODY = Path(__file__).with_name("stripe-event.json").read_bytes()
EVENT = json.loads(BODY)["data"]["object"]

# For each side: what is done once, and what is done for every webhook.
OURS = (
    "import tillway\nprocessor = tillway.WebhookProcessor({'gateways': {'stripe': {'webhook_secret': secret}}})",
    "context = processor.process(tillway.WebhookInput(raw_body=body, headers=headers, provider_id='stripe'));"
    "read = context.event_type, context.reference, context.amount",
)
THEIRS = (
    "import stripe",
    "event = stripe.Webhook.construct_event(body, headers['Stripe-Signature'], secret); paid = event.data.object;"
    "read = event.type, paid.metadata['reference'], paid.amount",
)

FRESH = """
import time
{given}
started = time.perf_counter()
{setup}
{work}
seconds = time.perf_counter() - started
assert read[1:] == expected
print(seconds, next(line for line in open("/proc/self/status") if line.startswith("VmHWM")).split()[1])
"""


def given() -> str:
    """The request, signed just now, as statements."""
    now = int(time.time())
    headers = {
        "Host": "shop.example",
        "User-Agent": "Stripe/1.0 (+https://stripe.com/docs/webhooks)",
        "Content-Type": "application/json; charset=utf-8",
        "Content-Length": str(len(BODY)),
        "Accept": "*/*; q=0.5, application/xml",
        "Cache-Control": "no-cache",
        "Stripe-Signature": f"t={now},v1={hmac.new(SECRET.encode(), b'%d.%s' % (now, BODY), 'sha256').hexdigest()}",
    }
    expected = (EVENT["metadata"]["reference"], EVENT["amount"])
    return f"body, headers, secret, expected = {(BODY, headers, SECRET, expected)!r}"


def pairs(count: int, ours: Callable[[], T], theirs: Callable[[], T]) -> list[tuple[T, T]]:
    """Each goes first in half of the pairs. The first two pairs are a warm-up."""
    return [(ours(), theirs()) if number % 2 else (theirs(), ours())[::-1] for number in range(count + 2)][2:]


def row(name: str, runs: list[tuple[float, float]], target: str, unit: str) -> None:
    """A target with `>` is how many times faster Tillway is, and one with `<` its share of the SDK's cost."""
    ratio = median(theirs / ours if ">" in target else ours / theirs for ours, theirs in runs)
    ours, theirs = map(median, zip(*runs, strict=True))
    print(name, f"{ratio:.2f}", target, f"{ours:.1f} {unit} against {theirs:.1f} {unit} for Stripe's SDK", sep="\t")


def timed(side: tuple[str, str], count: int) -> Callable[[], float]:
    names: dict[str, Any] = {}
    exec(
        f"{given()}\n{side[0]}\ndef loop():\n  for _ in range({count}): {side[1]}\n  assert read[1:] == expected", names
    )

    def microseconds() -> float:
        started = time.perf_counter()
        names["loop"]()
        return (time.perf_counter() - started) / count * 1e6

    return microseconds


def fresh(side: tuple[str, str]) -> Callable[[], tuple[float, float]]:
    """The clock starts at the import, so Python's own start is in neither. The memory is the process's peak."""

    def milliseconds_and_megabytes() -> tuple[float, float]:
        code = FRESH.format(given=given(), setup=side[0], work=side[1])
        seconds, kilobytes = subprocess.check_output([sys.executable, "-c", code]).split()
        return float(seconds) * 1000, float(kilobytes) / 1024

    return milliseconds_and_megabytes


def main() -> None:
    row("Python, process", pairs(101, timed(OURS, 4000), timed(THEIRS, 50)), ">= 40", "µs")
    runs = pairs(21, fresh(OURS), fresh(THEIRS))
    row("Python, import and first webhook", [(ours[0], theirs[0]) for ours, theirs in runs], "<= 0.2", "ms")
    row("Python, memory after it", [(ours[1], theirs[1]) for ours, theirs in runs], "< 1", "MB")


if __name__ == "__main__":
    main()
