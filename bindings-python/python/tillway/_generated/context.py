# Generated from bridge/api.json by `make generate`. Do not edit.
from __future__ import annotations

from dataclasses import dataclass, field

from .._codec import Model
from .._values import WebhookReason
from .enums import (
    AmountQuality,
)
from .models import (
    PaymentMethod,
    Refund,
    Subscription,
)
from .webhook_enums import WebhookEventType, WebhookProcessingStatus


@dataclass(frozen=True, kw_only=True)
class ContextFields(Model):
    """The answer for one webhook. Its event's fields are empty unless the request passed verification."""

    provider_id: str | None = None
    """The gateway's name."""
    status: WebhookProcessingStatus
    """How far the webhook got. Act only on `processed`."""
    retryable: bool
    """The check could not be made, or the provider does not confirm the event yet, so it should send it again."""
    reason_code: str | None = None
    """The code of whichever reason is set."""
    validation_failure_reason: WebhookReason | None = None
    """The reason, if the status is `validation_failed`."""
    unknown_event_reason: WebhookReason | None = None
    """The reason, if the status is `unknown_event`."""
    unsupported_event_reason: WebhookReason | None = None
    """The reason, if the status is `unsupported_event`."""
    dedupe_key: str | None = None
    """A key that every delivery of this event shares, within its gateway."""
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
