# Generated from bridge/api.json by `make generate`. Do not edit.
from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, Literal

from .._codec import Model, StatusHelpers
from .._values import WebhookCapabilities
from .enums import (
    AmountQuality,
    CaptureMethod,
    Consumer,
    DeliveryStatus,
    EntityKind,
    EventType,
    IntentStatus,
    NextActionType,
    NoticeType,
    Operation,
    PaymentMethodType,
    PaymentRefundStatus,
    PaymentStatus,
    RefundStatus,
    ReplyOutcome,
    SubscriptionStatus,
    SupportStatus,
)
from .webhook_enums import WebhookEventType

__all__ = [
    "Address",
    "BookEntry",
    "Capabilities",
    "CapturePayment",
    "Customer",
    "DeliverOptions",
    "DeliveryAttempt",
    "DeliveryReport",
    "DeliverySettings",
    "Event",
    "EventDelivery",
    "EventFilter",
    "EventPage",
    "EventRecord",
    "Exchange",
    "Fault",
    "FaultKind",
    "Health",
    "Item",
    "MigrationReport",
    "NextAction",
    "Notice",
    "Payment",
    "PaymentAction",
    "PaymentFilter",
    "PaymentIntent",
    "PaymentMethod",
    "PaymentPage",
    "PaymentRef",
    "PaymentRefund",
    "PaymentRequest",
    "PruneOptions",
    "PruneReport",
    "ReconcileChange",
    "ReconcileFailure",
    "ReconcileOptions",
    "ReconcileReport",
    "RedirectToUrl",
    "Refund",
    "RefundPayment",
    "RefundRequest",
    "RegisterPayment",
    "Reply",
    "ReplyCodes",
    "ReturnResult",
    "RouteOptions",
    "RouteReply",
    "SampleEvent",
    "SavedMethod",
    "StartPayment",
    "StartSubscription",
    "Subscription",
    "SubscriptionRecord",
    "SubscriptionRequest",
    "Timeline",
    "TimelineEntry",
    "WebhookCapability",
    "WebhookEvent",
    "WebhookFilter",
    "WebhookPage",
    "WebhookRecord",
]


@dataclass(frozen=True, kw_only=True)
class Address(Model):
    """A postal address."""

    line1: str | None = None
    """The street and number."""
    line2: str | None = None
    """The flat or suite."""
    city: str | None = None
    """The city."""
    state: str | None = None
    """The state or region."""
    postal_code: str | None = None
    """The postal code."""
    country: str | None = None
    """The ISO 3166 code, of two letters."""


@dataclass(frozen=True, kw_only=True)
class BookEntry(Model):
    """One payment in a provider's books. Amounts are ISO 4217 minor units."""

    payment_id: str
    """The id that the payment was created with."""
    other_ids: list[str]
    """Its later ids, such as a checkout's intent or an order's capture."""
    reference: str | None = None
    """The merchant's reference, where one was sent."""
    description: str | None = None
    """What the buyer is told that it is for."""
    amount: int
    """The sum that the merchant asked for."""
    currency: str
    """The currency that the merchant asked for, in upper case."""
    captured: int
    """The sum taken from the buyer."""
    refunded: int
    """The sum given back or on its way back. A refund that fails is taken off again."""
    charges: int
    """How many times money was taken."""
    refunds: int
    """How many refunds were accepted and have not failed."""


@dataclass(frozen=True, kw_only=True)
class Capabilities(Model):
    """What a gateway can do, and how its provider behaves. Each default is the cautious one."""

    operations: list[Operation] = field(default_factory=list)
    """The operations that it offers. Any other raises an unsupported error."""
    webhooks: WebhookCapabilities = field(default_factory=WebhookCapabilities)
    """Each event type, and whether its webhooks can report it."""
    currencies: list[str] = field(default_factory=list)
    """The only currencies that it takes. Empty if it leaves that to the provider."""
    experimental: bool = False
    """The driver rests on second-hand sources."""
    reference_is_payment_id: bool = False
    """The provider's id of a payment is the application's reference."""
    create_repeatable_seconds: int | None = None
    """For how long a create can be repeated with its key without making a second payment. Empty if it cannot."""
    refund_repeatable_seconds: int | None = None
    """The same for a refund."""
    failed_is_final: bool = False
    """A failed payment can never be paid."""
    payment_lifetime_seconds: int | None = None
    """For how long a payment can be paid, where the payment does not say."""
    min_poll_interval_seconds: int | None = None
    """The least time that the provider allows between two polls of one payment."""
    manual: bool = False
    """There is no provider: a person approves or rejects each payment."""
    livemode: bool | None = None
    """Whether the credentials move real money, if that is known."""
    reply_codes: ReplyCodes = field(default_factory=lambda: ReplyCodes())
    """The HTTP statuses that the provider needs in answer to its webhooks."""


@dataclass(frozen=True, kw_only=True)
class CapturePayment(Model):
    """How to capture an authorised payment."""

    amount: int | None = None
    """The part to capture, in minor units. The default is all of it."""
    options: dict[str, Any] = field(default_factory=dict)
    """Options of one provider, such as a fiscal receipt."""


@dataclass(frozen=True, kw_only=True)
class Customer(Model):
    """A buyer."""

    id: str | None = None
    """The provider's id."""
    email: str | None = None
    """The e-mail address."""
    name: str | None = None
    """The full name."""
    phone: str | None = None
    """The phone number."""
    address: Address | None = None
    """The postal address."""
    metadata: dict[str, str] = field(default_factory=dict)
    """The application's own data."""
    description: str | None = None
    """A note."""


@dataclass(frozen=True, kw_only=True)
class DeliverOptions(Model):
    """How much one run of `deliver` takes up."""

    limit: int | None = None
    """The most references to deliver events of, for each consumer: 1,000 by default."""
    reference: str | None = None
    """Only the events of this reference."""
    consumer: Consumer | None = None
    """Only to this consumer."""
    ignore_backoff: bool = False
    """Also tries the events whose next try is not due yet."""


@dataclass(frozen=True, kw_only=True)
class DeliveryAttempt(Model):
    """One attempt to deliver a webhook."""

    webhook: int
    """The webhook's `number`."""
    event: str
    """The provider's name for the event."""
    subject: str
    """The id that the webhook is about."""
    url: str | None = None
    """Where it was to go."""
    status: int | None = None
    """The receiver's status."""
    reply: str
    """The start of the receiver's reply."""
    acknowledged: bool
    """Whether the provider would count that reply as received."""
    error: str | None = None
    """Why there is no reply: it was dropped, had no URL on loopback, or the request failed."""


@dataclass(frozen=True, kw_only=True)
class DeliveryReport(Model):
    """What one run of `deliver` did. An event counts once for each consumer."""

    delivered: int
    """Events that are done."""
    failed: int
    """Events that failed, and will be tried again."""
    set_aside: int
    """Events that failed for the last time."""
    more: bool
    """Whether it stopped at its limit, so that more may be due."""


@dataclass(frozen=True, kw_only=True)
class DeliverySettings(Model):
    """How a provider's webhooks are delivered over HTTP. The default is not to deliver them."""

    enabled: bool = False
    """Delivers to each payment's own callback URL. A `url` implies it."""
    url: str | None = None
    """The receiver of every webhook, on loopback."""
    repeat: int = 0
    """Sends each webhook this many further times."""
    reorder: bool = False
    """Sends the newest waiting webhook first."""
    drop: int = 0
    """Loses the next this many webhooks."""
    hold: bool = False
    """Keeps webhooks waiting until this is switched off again."""


@dataclass(frozen=True, kw_only=True)
class Event(Model):
    """A change of state. Its objects are as they were just after the change."""

    id: str
    """The same on every delivery."""
    type: EventType
    """What changed."""
    tenant: str
    """The tenant, empty by default."""
    gateway: str
    """The gateway's name."""
    reference: str | None = None
    """The reference of the payment or subscription."""
    payment: Payment | None = None
    """The payment, on payment, refund and dispute events, and on a renewal."""
    refund: PaymentRefund | None = None
    """The refund, where the event is about exactly one."""
    subscription: SubscriptionRecord | None = None
    """The subscription, on its events."""
    payment_method: SavedMethod | None = None
    """The saved method, on its events."""
    amount: int | None = None
    """The amount concerned: what was taken, what this event refunds, or else what was asked for."""
    reason: str | None = None
    """Why a review is needed."""
    correlation_id: str | None = None
    """The id of the request that caused the change."""
    created_at: int
    """When the change was stored."""


@dataclass(frozen=True, kw_only=True)
class EventDelivery(Model):
    """An event's delivery to one consumer."""

    consumer: Consumer
    """Who it is for."""
    status: DeliveryStatus
    """How far it has come."""
    tries: int
    """How often it has been tried, until it is delivered."""
    next_try_at: int | None = None
    """When it is tried next."""
    last_error: str | None = None
    """Why the last try failed."""


@dataclass(frozen=True, kw_only=True)
class EventFilter(Model):
    """Which events to list."""

    reference: str | None = None
    """Only those of this reference."""
    event_type: EventType | None = None
    """Only those of this type."""
    undelivered: bool = False
    """Only those that some consumer has not had yet."""
    set_aside: bool = False
    """Only those that wait for `replay`."""
    limit: int | None = None
    """The size of the page: 50 by default, and at most 1,000."""
    cursor: str | None = None
    """The `next_cursor` of the page before."""


@dataclass(frozen=True, kw_only=True)
class EventPage(Model):
    """A page of events, newest first."""

    items: list[EventRecord]
    """The events."""
    next_cursor: str | None = None
    """The filter's `cursor` for the next page, if there is one."""


@dataclass(frozen=True, kw_only=True)
class EventRecord(Model):
    """A stored event, with its deliveries."""

    event: Event
    """The event."""
    deliveries: list[EventDelivery]
    """One for each consumer that it was queued for."""


@dataclass(frozen=True, kw_only=True)
class Exchange(Model):
    """One API call as the provider saw it. The `Authorization` header and card numbers are masked, long bodies
    cut.
    """

    number: int
    """Counts this provider's calls from 1, so the newest tells how many there have been."""
    at_ms: int
    """When it arrived, in Unix milliseconds."""
    method: str
    """The request's method."""
    path: str
    """The request's path, still encoded."""
    query: str
    """The request's query, without its `?`."""
    headers: list[tuple[str, str]] = field(repr=False)
    """The request's headers."""
    body: str = field(repr=False)
    """The request's body."""
    status: int | None = None
    """The provider's status. Empty when a fault kept the request from taking effect."""
    reply: str
    """The provider's reply, which a fault may have replaced on the wire."""
    fault: FaultKind | None = None
    """The fault that struck this call."""


@dataclass(frozen=True, kw_only=True)
class Fault(Model):
    """A failure for a provider's next API calls."""

    kind: FaultKind
    """What goes wrong."""
    times: int | None = 1
    """How many calls it strikes; one by default, and with `null` all until cleared."""
    method: str | None = None
    """Only calls with this method."""
    path: str | None = None
    """Only calls whose path contains this text."""
    after: bool = False
    """The request takes effect first, and only its reply is lost."""


@dataclass(frozen=True, kw_only=True)
class FaultKind(Model):
    """How an API call goes wrong."""

    type: Literal["status", "stall", "delay", "drip", "reset", "redirect", "html", "empty", "huge"]
    status: int | None = None
    """From 200 to 599."""
    millis: int | None = None
    """The pause between bytes."""


@dataclass(frozen=True, kw_only=True)
class Health(Model):
    """The state of the ledger's database and outbox."""

    store: str
    """`sqlite`, `postgres` or `mysql`."""
    location: str
    """The database's address, without credentials."""
    format: int
    """The stored format; 0 if there is no ledger yet."""
    latest_format: int
    """The format that this version writes."""
    encrypted: bool
    """Whether new entries of the audit log are encrypted."""
    events_waiting: int
    """Deliveries that are due. Each count stops at 10,000."""
    events_set_aside: int
    """Deliveries that wait for `replay`."""
    payments_to_review: int
    """Payments that a person has to look at."""
    payments_overdue: int
    """Payments that `reconcile` should have checked over an hour ago."""


@dataclass(frozen=True, kw_only=True)
class Item(Model):
    """A line of an order."""

    name: str
    """What it is."""
    quantity: int | None = None
    """How many. The default is one."""
    amount: int | None = None
    """The price of one, in minor units."""


@dataclass(frozen=True, kw_only=True)
class MigrationReport(Model):
    """What `migrate` did."""

    previous_format: int
    """The format before; 0 if there was no ledger."""
    format: int
    """The format now."""


@dataclass(frozen=True, kw_only=True)
class NextAction(Model):
    """What the buyer must do next. Its `type` says which fields are set."""

    type: NextActionType
    """How to bring the buyer to pay."""
    url: str | None = None
    """Where to send the browser. Other types have it too where the provider also offers a page or an app link."""
    method: str | None = None
    """The form's method."""
    fields: dict[str, str] = field(default_factory=dict, repr=False)
    """The form's fields, or the details of the instructions, such as a bank account."""
    client_token: str | None = field(default=None, repr=False)
    """The token for the provider's script."""
    client_options: dict[str, Any] = field(default_factory=dict)
    """What else the provider's script needs, such as a public key."""
    script_url: str | None = None
    """The provider's script."""
    qr_code: str | None = None
    """A `data:` URL of the QR code's image, or else the text to encode."""
    code: str | None = None
    """A code that the buyer can type in place of scanning."""
    links: dict[str, str] = field(default_factory=dict)
    """Links that open the provider's apps, by name."""
    message: str | None = None
    """A text for the buyer."""
    redirect_to_url: RedirectToUrl | None = None
    """The address of a redirect, under the name that yiisoft/payments uses."""


@dataclass(frozen=True, kw_only=True)
class Notice(Model):
    """Something that happened and changed no payment."""

    type: NoticeType
    """What it is about."""
    gateway: str
    """The gateway's name."""
    message: str
    """A line for a log."""
    correlation_id: str | None = None
    """The id that runs through the logs, the audit record and the reply."""
    reason: str | None = None
    """The reason code of a failed verification, or the last error of an event that was set aside."""
    headers: dict[str, str] = field(default_factory=dict, repr=False)
    """The headers of a refused webhook, with secrets and signatures redacted."""
    endpoint: str | None = None
    """The method and address of a call that timed out, without its query."""
    duration_ms: int | None = None
    """How long that call took."""


@dataclass(frozen=True, kw_only=True)
class Payment(StatusHelpers):
    """One attempt to pay for a reference."""

    id: str
    """The ledger's id of this attempt."""
    reference: str
    """The application's own reference, such as an order number."""
    attempt: int
    """Which attempt on the reference this is, from 1."""
    gateway: str
    """The gateway's name."""
    payment_id: str | None = None
    """The provider's id, once it is known."""
    status: PaymentStatus
    """Where it stands."""
    amount: int
    """The amount asked for, in minor units."""
    currency: str
    """The currency asked for."""
    captured_amount: int
    """The amount that the provider took."""
    captured_currency: str | None = None
    """The currency of the captured and refunded amounts, where it is not the one asked for."""
    refunded_amount: int
    """The amount that has been given back."""
    refunds: list[PaymentRefund]
    """The refunds, those made elsewhere included."""
    failure_reason: str | None = None
    """Why it failed."""
    next_action: NextAction | None = None
    """What the buyer does next, while there is something to do."""
    capture_method: CaptureMethod
    """Whether an authorisation waits for `capture`."""
    needs_review: bool
    """Whether a person has to look at it."""
    review_reason: str | None = None
    """The latest reason for a review, such as `amount_mismatch`."""
    disputed: bool
    """Whether a dispute is open."""
    superseded: bool
    """Whether a later `start` replaced this attempt."""
    livemode: bool | None = None
    """False for a test payment, where that is known."""
    token: str = field(repr=False)
    """The unguessable token in the addresses of the buyer's pages."""
    pay_url: str | None = field(default=None, repr=False)
    """The page that takes the buyer through any `next_action`, if `public_url` was set when it was stored."""
    status_url: str | None = field(default=None, repr=False)
    """The page that shows the buyer how it stands, likewise."""
    customer: Customer | None = None
    """The buyer."""
    description: str | None = None
    """What is being paid for."""
    items: list[Item]
    """The lines of the order."""
    metadata: dict[str, str]
    """The application's own data."""
    success_url: str | None = None
    """Where the buyer goes after paying."""
    failure_url: str | None = None
    """Where the buyer goes after a failure."""
    proof: str | None = None
    """The buyer's note of how a manual payment was made."""
    payment_method_id: str | None = None
    """The saved method that was charged, or that this payment saved."""
    subscription_id: str | None = None
    """The provider's id of the subscription, if this is one of its invoices."""
    expires_at: int | None = None
    """When it can no longer be paid, where that is known."""
    paid_at: int | None = None
    """When the ledger accepted it as paid."""
    created_at: int
    """When it was stored."""
    updated_at: int
    """When it last changed."""


@dataclass(frozen=True, kw_only=True)
class PaymentAction(Model):
    """How to confirm, capture or cancel a payment."""

    amount: int | None = None
    """To capture a part: how much, in minor units."""
    currency: str | None = None
    """The currency of `amount`. The default is the payment's."""
    payment_method_id: str | None = None
    """To confirm: the method to use."""
    return_url: str | None = None
    """To confirm: where the provider sends the buyer afterwards."""
    reason: str | None = None
    """To cancel: why."""
    idempotency_key: str | None = None
    """Makes a repeat of this request safe, where the provider has such keys. The default is a new random key."""
    options: dict[str, Any] = field(default_factory=dict)
    """Options of one provider."""


@dataclass(frozen=True, kw_only=True)
class PaymentFilter(Model):
    """Which payments to list. Every attempt is listed."""

    status: PaymentStatus | None = None
    """Only those with this status."""
    gateway: str | None = None
    """Only those of this gateway."""
    reference: str | None = None
    """Only those with exactly this reference."""
    email: str | None = None
    """Only those of the buyer with this address, in either case."""
    needs_review: bool | None = None
    """Only those that do, or do not, need a review."""
    created_from: int | None = None
    """Only those stored at or after this time."""
    created_before: int | None = None
    """Only those stored before this time."""
    limit: int | None = None
    """The size of the page: 50 by default, and at most 1,000."""
    cursor: str | None = None
    """The `next_cursor` of the page before."""


@dataclass(frozen=True, kw_only=True)
class PaymentIntent(Model):
    """A payment, as its provider sees it. A field that the provider does not report is empty."""

    id: str
    """The provider's id."""
    status: IntentStatus
    """Where it stands."""
    provider_status: str | None = None
    """The provider's own word for that."""
    provider_details: dict[str, str] = field(default_factory=dict)
    """Further facts under the provider's own names. Each provider's page lists its own."""
    amount: int | None = None
    """The amount asked for, in minor units."""
    amount_received: int | None = None
    """The amount held or taken, where the provider reports it apart from `amount`."""
    amount_quality: AmountQuality = AmountQuality.EXACT
    """How far the amounts can be compared with the application's."""
    currency: str | None = None
    """The currency."""
    reference: str | None = None
    """The application's own reference."""
    attempt_token: str | None = field(default=None, repr=False)
    """The token that was sent with the request, if the provider gives it back and nobody else can set it."""
    related_ids: list[str] = field(default_factory=list)
    """The provider's other ids of this payment, such as a checkout's or a capture's."""
    customer_id: str | None = None
    """The provider's id of the customer."""
    payment_method_id: str | None = None
    """The provider's id of the method."""
    subscription_id: str | None = None
    """The subscription that it pays for."""
    client_secret: str | None = field(default=None, repr=False)
    """The token for the provider's script. Give it to the buyer alone."""
    description: str | None = None
    """What is being paid for."""
    metadata: dict[str, str] = field(default_factory=dict)
    """The application's own data."""
    next_action: NextAction | None = None
    """What the buyer must do."""
    charges: list[dict[str, Any]] = field(default_factory=list)
    """The provider's records of each try or capture, in its own shape."""
    capture_method: CaptureMethod | None = None
    """When the money is taken."""
    confirm: bool | None = None
    """Whether it was confirmed as it was created."""
    off_session: bool | None = None
    """Whether the buyer was absent."""
    receipt_email: str | None = None
    """Where the provider sends its receipt."""
    statement_descriptor: str | None = None
    """The text on the buyer's statement."""
    needs_confirmation: bool = False
    """The buyer has agreed, but nothing is held or taken until `confirm_payment_intent`."""
    failure_reason: str | None = None
    """Why the last try failed."""
    review_reason: str | None = None
    """Why a person should look at it, such as a late or partial payment."""
    refunds: list[Refund] = field(default_factory=list)
    """The refunds that the provider listed with it."""
    refunded_total: int | None = None
    """The provider's running total of refunds."""
    livemode: bool | None = None
    """Whether real money moves."""
    created_at: int | None = None
    """When it was created, in Unix seconds."""
    expires_at: int | None = None
    """When it can no longer be paid or captured, in Unix seconds."""


@dataclass(frozen=True, kw_only=True)
class PaymentMethod(Model):
    """A way to pay."""

    id: str | None = None
    """The provider's id."""
    type: PaymentMethodType | None = None
    """The kind. Empty if the provider names one that is not listed."""
    details: dict[str, Any] = field(default_factory=dict, repr=False)
    """To create one, the provider's fields for its kind. In a reply: `brand`, `last4`, `exp_month` and
    `exp_year`.
    """
    customer_id: str | None = None
    """The customer that it is saved for."""
    billing_details: dict[str, Any] = field(default_factory=dict, repr=False)
    """The holder's name, e-mail and address."""
    metadata: dict[str, str] = field(default_factory=dict)
    """The application's own data."""


@dataclass(frozen=True, kw_only=True)
class PaymentPage(Model):
    """A page of payments, newest first."""

    items: list[Payment]
    """The payments."""
    next_cursor: str | None = None
    """The filter's `cursor` for the next page, if there is one."""


@dataclass(frozen=True, kw_only=True)
class PaymentRef(Model):
    """Names a payment. The id is enough for most providers; a few need its amount or its reference as well."""

    id: str = ""
    """The provider's id. Empty to find a payment whose id never arrived."""
    amount: int | None = None
    """The amount that the payment was created with."""
    currency: str | None = None
    """Its currency."""
    reference: str | None = None
    """Its reference."""
    attempt_token: str | None = field(default=None, repr=False)
    """Its attempt token."""
    created_at: int | None = None
    """When it was created, in Unix seconds."""


@dataclass(frozen=True, kw_only=True)
class PaymentRefund(Model):
    """A refund of a payment in the ledger."""

    id: str
    """The ledger's id."""
    refund_id: str | None = None
    """The provider's id, where it gives one."""
    status: PaymentRefundStatus
    """Where it stands."""
    amount: int
    """The amount, in minor units."""
    reason: str | None = None
    """The reason that the application gave."""
    idempotency_key: str | None = None
    """The key that the application gave."""
    claim_url: str | None = None
    """Where the buyer claims the money, at providers that pay a refund so. Show it to the buyer only."""
    failure_reason: str | None = None
    """Why it failed."""
    created_at: int
    """When it was asked for, or first reported."""


@dataclass(frozen=True, kw_only=True)
class PaymentRequest(Model):
    """A payment to create."""

    amount: int
    """The amount, in minor units."""
    currency: str | None = None
    """The ISO 4217 code. The default is `default_currency`."""
    reference: str | None = None
    """The application's own reference, such as an order number. It is never altered: one that cannot travel is
    refused.
    """
    attempt_token: str | None = field(default=None, repr=False)
    """A random token that the provider gives back with events, where it can."""
    description: str | None = None
    """What is being paid for."""
    items: list[Item] = field(default_factory=list)
    """The lines of the order. The provider is charged one line, for `amount`."""
    customer: Customer | None = None
    """The buyer."""
    customer_id: str | None = None
    """The provider's id of the customer. The default is `customer.id`."""
    payment_method_id: str | None = None
    """The provider's id of the method to use."""
    save_payment_method: bool = False
    """Asks the provider to save the buyer's method for later charges."""
    client_token: bool = field(default=False, repr=False)
    """Asks for a token for the provider's script, in place of a redirect."""
    capture_method: CaptureMethod | None = None
    """`manual` only authorises."""
    confirm: bool = False
    """Confirms the payment as it is created."""
    off_session: bool = False
    """Says that the buyer is absent."""
    receipt_email: str | None = None
    """Where the provider sends its receipt."""
    statement_descriptor: str | None = None
    """The text on the buyer's statement."""
    return_url: str | None = None
    """Where the provider sends the buyer afterwards."""
    cancel_url: str | None = None
    """Where the provider sends a buyer who gives up. The default is `return_url`."""
    webhook_url: str | None = None
    """Where the provider sends this payment's webhooks, if it takes an address with each payment."""
    metadata: dict[str, str] = field(default_factory=dict)
    """The application's own data."""
    idempotency_key: str | None = None
    """Makes a repeat of this request safe, where the provider has such keys. The default is a new random key."""
    options: dict[str, Any] = field(default_factory=dict)
    """Options of one provider, such as a fiscal receipt."""


@dataclass(frozen=True, kw_only=True)
class PruneOptions(Model):
    """What `prune` removes. Payments, and the keys that deduplication needs, are always kept."""

    older_than_days: int | None = None
    """The age past which webhooks and events are removed: 90 days by default."""
    undelivered: bool = False
    """Also removes events that some consumer has not had, as in an application that has no listeners."""


@dataclass(frozen=True, kw_only=True)
class PruneReport(Model):
    """What `prune` removed."""

    webhooks: int
    """Entries of the audit log."""
    events: int
    """Events that had been delivered."""


@dataclass(frozen=True, kw_only=True)
class ReconcileChange(Model):
    """A payment that `reconcile` changed."""

    previous_status: PaymentStatus
    """Its status before."""
    payment: Payment
    """The payment now."""


@dataclass(frozen=True, kw_only=True)
class ReconcileFailure(Model):
    """Something that `reconcile` could not check."""

    reference: str
    """Its reference."""
    gateway: str
    """Its gateway's name."""
    code: str
    """The error's code."""
    message: str
    """The error's message."""


@dataclass(frozen=True, kw_only=True)
class ReconcileOptions(Model):
    """How much one run of `reconcile` takes up."""

    min_age_seconds: int | None = None
    """Leaves alone what changed more recently. The default is `reconcile_min_age_seconds`."""
    limit: int | None = None
    """The most payments, and the most subscriptions, to check: 100 by default."""
    ignore_backoff: bool = False
    """Also checks those whose next check is not due yet."""


@dataclass(frozen=True, kw_only=True)
class ReconcileReport(Model):
    """What one run of `reconcile` did."""

    checked: int
    """How many payments and subscriptions it took up."""
    changes: list[ReconcileChange]
    """The payments that changed."""
    subscriptions_changed: list[str]
    """The references of the subscriptions that changed."""
    failures: list[ReconcileFailure]
    """Those that could not be checked. They are tried again later."""
    more: bool
    """Whether it stopped at its limit, so that more may be due."""


@dataclass(frozen=True, kw_only=True)
class RedirectToUrl(Model):
    """The address of a redirect."""

    url: str
    """Where to send the browser."""


@dataclass(frozen=True, kw_only=True)
class Refund(Model):
    """A refund, as its provider sees it."""

    id: str | None = None
    """The provider's id, where it gives one."""
    status: RefundStatus
    """Where it stands."""
    provider_status: str | None = None
    """The provider's own word for that."""
    payment_id: str | None = None
    """The provider's id of the payment."""
    amount: int | None = None
    """The amount, in minor units."""
    currency: str | None = None
    """The currency."""
    created: int | None = None
    """When it was created, in Unix seconds."""
    claim_url: str | None = None
    """Where the buyer claims it. Whoever has this link can take the money."""
    failure_reason: str | None = None
    """Why it failed."""


@dataclass(frozen=True, kw_only=True)
class RefundPayment(Model):
    """A refund to make."""

    amount: int | None = None
    """The amount, in minor units. The default is all that is left."""
    reason: str | None = None
    """Why it is refunded."""
    idempotency_key: str | None = None
    """Identifies the refund within its reference: a repeat gives the first one back."""
    options: dict[str, Any] = field(default_factory=dict)
    """Options of one provider, such as a fiscal receipt."""


@dataclass(frozen=True, kw_only=True)
class RefundRequest(Model):
    """A refund to make."""

    amount: int | None = None
    """How much, in minor units. The default is all that is left."""
    currency: str | None = None
    """The currency of `amount`. The default is the payment's."""
    reason: str | None = None
    """Why."""
    metadata: dict[str, str] = field(default_factory=dict)
    """The application's own data."""
    idempotency_key: str | None = None
    """Makes a repeat of this request safe, where the provider has such keys. The default is a new random key."""
    options: dict[str, Any] = field(default_factory=dict)
    """Options of one provider, such as a fiscal receipt."""


@dataclass(frozen=True, kw_only=True)
class RegisterPayment(Model):
    """A payment that was made without `start`."""

    reference: str
    """The application's own reference."""
    payment_id: str
    """The provider's id."""
    amount: int
    """The amount to expect, in minor units."""
    currency: str | None = None
    """The ISO 4217 code. The default is `default_currency`."""
    customer: Customer | None = None
    """The buyer."""
    description: str | None = None
    """What is being paid for."""
    metadata: dict[str, str] = field(default_factory=dict)
    """The application's own data."""
    capture_method: CaptureMethod | None = None
    """`manual` if an authorisation is to wait for `capture`."""


@dataclass(frozen=True, kw_only=True)
class Reply(Model):
    """The HTTP response to send to the provider."""

    status: int
    """The HTTP status."""
    headers: dict[str, str] = field(repr=False)
    """The HTTP headers."""
    body: str = field(repr=False)
    """The body, which some providers need exactly."""
    outcome: ReplyOutcome
    """What became of the webhook."""
    reason_code: str | None = None
    """Why it was not applied."""
    reference: str | None = None
    """The reference of the payment or subscription that it matched."""
    correlation_id: str
    """The id that runs through the logs and the audit record."""


@dataclass(frozen=True, kw_only=True)
class ReplyCodes(Model):
    """The HTTP statuses with which a provider's webhooks are answered."""

    accepted: int = 200
    """It is recorded."""
    rejected: int = 401
    """It failed verification."""
    retry: int = 503
    """It should be sent again."""


@dataclass(frozen=True, kw_only=True)
class ReturnResult(Model):
    """What a buyer came back from."""

    payment: Payment | None = None
    """The payment, unless it was a subscription."""
    subscription: SubscriptionRecord | None = None
    """The subscription, unless it was a payment."""
    confirmed: bool
    """False if the provider could not be asked, so that the status is the stored one."""
    authentic: bool
    """False if the request named the payment only by an id that a stranger could guess. Then show nothing of
    it.
    """


@dataclass(frozen=True, kw_only=True)
class RouteOptions(Model):
    """What a framework adds to a request for one of the routes."""

    form_fields: dict[str, str] = field(default_factory=dict)
    """Hidden fields for the forms that post back to these routes, such as a CSRF token. No provider sees them."""


@dataclass(frozen=True, kw_only=True)
class RouteReply(Model):
    """An HTTP response, to be sent as it is."""

    status: int
    """The HTTP status."""
    headers: dict[str, str] = field(repr=False)
    """The headers."""
    body: str = field(repr=False)
    """The body."""


@dataclass(frozen=True, kw_only=True)
class SampleEvent(Model):
    """The event that [`sample_event`](crate.sample_event) signs."""

    event_type: str = "payment.succeeded"
    """Tillway's name for it, such as `payment.succeeded`."""
    reference: str = "ORD-1"
    """The merchant's order reference."""
    amount: int = 1000
    """In ISO 4217 minor units."""
    currency: str | None = None
    """By default, the provider's usual currency."""
    payment_id: str | None = None
    """The provider's id of the payment. By default, a new one."""


@dataclass(frozen=True, kw_only=True)
class SavedMethod(Model):
    """A customer's saved way to pay."""

    payment_method_id: str
    """The provider's id, to give to `start`."""
    gateway: str
    """The gateway's name."""
    customer_id: str | None = None
    """The provider's id of the customer."""
    method_type: str | None = None
    """Its kind, such as `card`."""
    brand: str | None = None
    """A card's brand."""
    last4: str | None = None
    """A card's last four digits."""
    exp_month: int | None = None
    """A card's month of expiry."""
    exp_year: int | None = None
    """A card's year of expiry."""
    active: bool
    """Whether it can still be charged."""
    updated_at: int
    """When it last changed."""


@dataclass(frozen=True, kw_only=True)
class StartPayment(Model):
    """A payment to start."""

    reference: str
    """The application's own reference, such as an order number: at most 255 bytes."""
    amount: int
    """The amount, in minor units."""
    currency: str | None = None
    """The ISO 4217 code. The default is `default_currency`."""
    customer: Customer | None = None
    """The buyer."""
    description: str | None = None
    """What is being paid for."""
    items: list[Item] = field(default_factory=list)
    """The lines of the order. The provider is charged one line, for `amount`."""
    metadata: dict[str, str] = field(default_factory=dict)
    """The application's own data."""
    success_url: str | None = None
    """Where the buyer goes after paying."""
    failure_url: str | None = None
    """Where the buyer goes after a failure."""
    return_url: str | None = None
    """Where the provider sends the buyer, in place of the route under `public_url`."""
    cancel_url: str | None = None
    """Where the provider sends a buyer who gives up. The default is the return URL."""
    webhook_url: str | None = None
    """Where the provider sends this payment's webhooks, in place of the route under `public_url`."""
    capture_method: CaptureMethod | None = None
    """`manual` only authorises, until `capture` is called."""
    payment_method_id: str | None = None
    """A saved method to charge, in place of the hosted checkout."""
    save_payment_method: bool = False
    """Asks the provider to save the buyer's method for later charges."""
    client_token: bool = field(default=False, repr=False)
    """Asks for a token for the provider's script, in place of the hosted checkout."""
    options: dict[str, Any] = field(default_factory=dict)
    """Options of one provider, such as a fiscal receipt."""


@dataclass(frozen=True, kw_only=True)
class StartSubscription(Model):
    """A subscription to start."""

    reference: str
    """The application's own reference. No payment from `start` may have the same."""
    plan: str
    """The provider's id of the plan or price."""
    customer: Customer | None = None
    """The subscriber."""
    payment_method_id: str | None = None
    """A saved method to charge, in place of the hosted checkout."""
    metadata: dict[str, str] = field(default_factory=dict)
    """The application's own data."""
    success_url: str | None = None
    """Where the buyer goes after subscribing."""
    failure_url: str | None = None
    """Where the buyer goes otherwise."""
    return_url: str | None = None
    """Where the provider sends the buyer, in place of the route under `public_url`."""
    cancel_url: str | None = None
    """Where the provider sends a buyer who gives up. The default is the return URL."""
    options: dict[str, Any] = field(default_factory=dict)
    """Options of one provider."""


@dataclass(frozen=True, kw_only=True)
class Subscription(Model):
    """A subscription, as its provider sees it."""

    id: str
    """The provider's id. Until the buyer has finished a hosted checkout, it may be the checkout's."""
    status: SubscriptionStatus
    """Where it stands."""
    provider_status: str | None = None
    """The provider's own word for that."""
    related_ids: list[str] = field(default_factory=list)
    """The provider's other ids of it, such as a checkout's."""
    plan: str | None = None
    """The provider's id of the plan or price."""
    customer_id: str | None = None
    """The provider's id of the customer."""
    reference: str | None = None
    """The application's own reference."""
    attempt_token: str | None = field(default=None, repr=False)
    """The token that was sent with the request."""
    current_period_end: int | None = None
    """The end of the current period, in Unix seconds."""
    cancel_at_period_end: bool = False
    """Whether it ends with the current period."""
    next_action: NextAction | None = None
    """What the buyer must do."""
    metadata: dict[str, str] = field(default_factory=dict)
    """The application's own data."""
    livemode: bool | None = None
    """Whether real money moves."""
    created_at: int | None = None
    """When it was created, in Unix seconds."""


@dataclass(frozen=True, kw_only=True)
class SubscriptionRecord(Model):
    """A subscription in the ledger. Each paid invoice is a payment with the same reference."""

    reference: str
    """The application's own reference."""
    gateway: str
    """The gateway's name."""
    subscription_id: str | None = None
    """The provider's id, once it is known."""
    plan: str | None = None
    """The provider's id of the plan or price."""
    status: SubscriptionStatus
    """Where it stands."""
    paid_until: int | None = None
    """The end of the latest period that was paid for. It only grows."""
    cancel_at_period_end: bool
    """Whether it ends with the current period."""
    next_action: NextAction | None = None
    """What the buyer does next, until it has started."""
    customer: Customer | None = None
    """The subscriber."""
    metadata: dict[str, str]
    """The application's own data."""
    token: str = field(repr=False)
    """The unguessable token in its return address."""
    success_url: str | None = None
    """Where the buyer goes after subscribing."""
    failure_url: str | None = None
    """Where the buyer goes otherwise."""
    livemode: bool | None = None
    """False for a test subscription, where that is known."""
    created_at: int
    """When it was stored."""
    updated_at: int
    """When it last changed."""


@dataclass(frozen=True, kw_only=True)
class SubscriptionRequest(Model):
    """A subscription to create."""

    plan: str
    """The provider's id of the plan or price."""
    reference: str | None = None
    """The application's own reference."""
    attempt_token: str | None = field(default=None, repr=False)
    """A random token that the provider gives back with events, where it can."""
    customer: Customer | None = None
    """The buyer."""
    customer_id: str | None = None
    """The provider's id of the customer. The default is `customer.id`."""
    payment_method_id: str | None = None
    """A saved method to charge, in place of the hosted checkout."""
    return_url: str | None = None
    """Where the provider sends the buyer afterwards."""
    cancel_url: str | None = None
    """Where the provider sends a buyer who gives up. The default is `return_url`."""
    metadata: dict[str, str] = field(default_factory=dict)
    """The application's own data."""
    idempotency_key: str | None = None
    """Makes a repeat of this request safe. The default is a new random key."""
    options: dict[str, Any] = field(default_factory=dict)
    """Options of one provider."""


@dataclass(frozen=True, kw_only=True)
class Timeline(Model):
    """Everything that happened to a reference."""

    attempts: list[Payment]
    """The attempts, oldest first."""
    entries: list[TimelineEntry]
    """The webhooks and events, oldest first."""


@dataclass(frozen=True, kw_only=True)
class TimelineEntry(Model):
    """A webhook that came, or an event that was raised."""

    at: int
    """When it happened."""
    summary: str
    """One line about it."""
    webhook: WebhookRecord | None = None
    """The webhook, without its body."""
    event: EventRecord | None = None
    """The event."""


@dataclass(frozen=True, kw_only=True)
class WebhookCapability(Model):
    """Whether a gateway reports one event type."""

    event_type: WebhookEventType
    """The event type."""
    entity_kind: EntityKind
    """What it is about."""
    support_status: SupportStatus
    """Whether it is reported."""


@dataclass(frozen=True, kw_only=True)
class WebhookEvent(Model):
    """What a verified webhook says. A field that the provider does not report is empty."""

    event_type: WebhookEventType | None = None
    """What happened."""
    provider_event_type: str | None = None
    """The provider's own name for that."""
    payment_status: str | None = None
    """The provider's own status, never translated."""
    provider_details: dict[str, str] = field(default_factory=dict)
    """Further facts under the provider's own names. Each provider's page lists its own."""
    event_id: str | None = None
    """The provider's id of the event."""
    fingerprint: str | None = None
    """What tells this event from others where there is no `event_id`, if its other fields do not."""
    occurred_at: int | None = None
    """When it happened by the provider's clock, in Unix seconds."""
    livemode: bool | None = None
    """Whether real money moves."""
    payment_id: str | None = None
    """The provider's id of the payment; on a refund or a dispute, of the payment that it concerns."""
    related_ids: list[str] = field(default_factory=list)
    """The provider's other ids of that payment, such as a checkout's or a capture's."""
    reference: str | None = None
    """The application's own reference. At some providers an outsider can choose it."""
    attempt_token: str | None = field(default=None, repr=False)
    """The token that was sent with the payment, if nobody else can set it."""
    amount: int | None = None
    """The amount, in minor units; on a refund, of that one refund."""
    amount_quality: AmountQuality = AmountQuality.EXACT
    """How far the amount can be compared with the application's."""
    currency: str | None = None
    """The currency."""
    needs_confirmation: bool = False
    """The buyer has agreed, but nothing is held or taken until `confirm_payment_intent`."""
    failure_reason: str | None = None
    """Why the payment or the refund failed."""
    review_reason: str | None = None
    """Why a person should look at it, such as a reversal, a lost dispute or a late payment."""
    refund_id: str | None = None
    """The provider's id of the refund."""
    refunded_total: int | None = None
    """The provider's running total of refunds."""
    refunds: list[Refund] = field(default_factory=list)
    """Other refunds that the provider listed with the payment."""
    dispute_id: str | None = None
    """The provider's id of the dispute."""
    customer_id: str | None = None
    """The provider's id of the customer."""
    payment_method_id: str | None = None
    """The provider's id of the payment method."""
    payment_method: PaymentMethod | None = None
    """The method, where the event describes it."""
    subscription_id: str | None = None
    """The provider's id of the subscription."""
    subscription: Subscription | None = None
    """The subscription, where the event describes it."""
    period_start: int | None = None
    """The start of the period that an invoice is for, in Unix seconds."""
    period_end: int | None = None
    """The end of that period."""
    ack_body: str | None = None
    """The exact reply that stops the provider from sending it again, where it needs one."""


@dataclass(frozen=True, kw_only=True)
class WebhookFilter(Model):
    """Which entries of the audit log to list."""

    reference: str | None = None
    """Only those linked to this reference."""
    gateway: str | None = None
    """Only those of this gateway."""
    outcome: ReplyOutcome | None = None
    """Only those with this outcome."""
    limit: int | None = None
    """The size of the page: 50 by default, and at most 1,000."""
    cursor: str | None = None
    """The `next_cursor` of the page before."""


@dataclass(frozen=True, kw_only=True)
class WebhookPage(Model):
    """A page of the audit log, newest first."""

    items: list[WebhookRecord]
    """The entries."""
    next_cursor: str | None = None
    """The filter's `cursor` for the next page, if there is one."""


@dataclass(frozen=True, kw_only=True)
class WebhookRecord(Model):
    """An entry of the audit log."""

    id: str
    """The entry's id."""
    gateway: str
    """The gateway's name."""
    outcome: ReplyOutcome
    """What became of it."""
    reason_code: str | None = None
    """Why it was not applied."""
    event_type: str | None = None
    """The normalised type."""
    provider_event_type: str | None = None
    """The provider's own type."""
    event_id: str | None = None
    """The provider's id of the event."""
    payment_id: str | None = None
    """The provider's id of the payment."""
    subscription_id: str | None = None
    """The provider's id of the subscription."""
    reference: str | None = None
    """The reference of the payment or subscription that it is linked to."""
    remote_addr: str | None = None
    """The sender's address."""
    user_agent: str | None = None
    """The sender's `User-Agent`."""
    correlation_id: str
    """The id that runs through the logs and the reply."""
    repeats: int
    """How often it came again."""
    received_at: int
    """When it came."""
    headers: dict[str, str] = field(repr=False)
    """The headers, with secrets and signatures redacted. Empty in a list."""
    body: str | None = field(default=None, repr=False)
    """The body, or the query if it had none. Absent in a list, and if it is not UTF-8."""
    body_base64: str | None = field(default=None, repr=False)
    """The body, if it is not UTF-8."""
    truncated: bool
    """Whether only the start of the body was kept."""
