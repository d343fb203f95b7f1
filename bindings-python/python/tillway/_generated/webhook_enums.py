# Generated from bridge/api.json by `make generate`. Do not edit.
from __future__ import annotations

from .._enum import TextEnum

__all__ = ["WebhookEventType", "WebhookProcessingStatus"]


class WebhookEventType(TextEnum):
    """What a webhook reports."""

    PAYMENT_CREATED = "payment.created"
    """A payment was created."""
    PAYMENT_PROCESSING = "payment.processing"
    """The provider is deciding on a payment."""
    PAYMENT_REQUIRES_ACTION = "payment.requires_action"
    """A payment waits for the buyer."""
    PAYMENT_REQUIRES_CAPTURE = "payment.requires_capture"
    """A payment waits for a capture."""
    PAYMENT_SUCCEEDED = "payment.succeeded"
    """A payment was paid."""
    PAYMENT_FAILED = "payment.failed"
    """A try at a payment failed."""
    PAYMENT_CANCELED = "payment.canceled"
    """A payment was called off."""
    PAYMENT_EXPIRED = "payment.expired"
    """A payment's time ran out."""
    PAYMENT_REFUNDED = "payment.refunded"
    """A payment was refunded, in whole or in part."""
    REFUND_PENDING = "refund.pending"
    """A refund is under way."""
    REFUND_FAILED = "refund.failed"
    """A refund failed."""
    SUBSCRIPTION_CREATED = "subscription.created"
    """A subscription was created."""
    SUBSCRIPTION_UPDATED = "subscription.updated"
    """A subscription changed, or an invoice other than a renewal was paid."""
    SUBSCRIPTION_CANCELED = "subscription.canceled"
    """A subscription ended."""
    SUBSCRIPTION_RENEWED = "subscription.renewed"
    """A subscription's renewal was paid."""
    SUBSCRIPTION_PAYMENT_FAILED = "subscription.payment_failed"
    """A subscription's charge failed."""
    PAYMENT_METHOD_ATTACHED = "payment_method.attached"
    """A payment method was saved."""
    PAYMENT_METHOD_UPDATED = "payment_method.updated"
    """A saved method changed."""
    PAYMENT_METHOD_DETACHED = "payment_method.detached"
    """A saved method was removed."""
    DISPUTE_OPENED = "dispute.opened"
    """The buyer disputed a payment."""
    DISPUTE_CLOSED = "dispute.closed"
    """A dispute was decided."""


class WebhookProcessingStatus(TextEnum):
    """How far a webhook got."""

    PROCESSED = "processed"
    """It is verified, recognised and supported."""
    VALIDATION_FAILED = "validation_failed"
    """It could not be verified. Nothing in it may be trusted."""
    UNKNOWN_EVENT = "unknown_event"
    """Its type is absent, or not one that the driver knows."""
    UNSUPPORTED_EVENT = "unsupported_event"
    """It is recognised, but out of scope."""
