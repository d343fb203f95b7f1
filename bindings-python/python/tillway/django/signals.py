# Generated from bridge/api.json by `make generate`. Do not edit.
from __future__ import annotations

from django.dispatch import Signal

any_event = Signal()
"""Every event, after its own signal. Arguments: `event`, `payment`."""

payment_initiated = Signal()
"""The provider accepted a payment from `start`. Arguments: `event`, `payment`."""

payment_created = Signal()
"""A payment that was made elsewhere was registered. Arguments: `event`, `payment`."""

payment_processing = Signal()
"""The provider is waiting for the money. Arguments: `event`, `payment`."""

payment_requires_action = Signal()
"""The payment is back with the buyer. Arguments: `event`, `payment`."""

payment_requires_capture = Signal()
"""The payment is authorised. Arguments: `event`, `payment`."""

payment_succeeded = Signal()
"""The payment is paid. An attempt has this event once. Arguments: `event`, `payment`."""

payment_failed = Signal()
"""The payment was declined or rejected. Arguments: `event`, `payment`."""

payment_canceled = Signal()
"""The payment was called off. Arguments: `event`, `payment`."""

payment_expired = Signal()
"""The payment was not made in time. Arguments: `event`, `payment`."""

payment_refunded = Signal()
"""The refunded amount grew. Arguments: `event`, `payment`."""

payment_needs_review = Signal()
"""A person has to look at the payment. Arguments: `event`, `payment`."""

refund_pending = Signal()
"""A refund was accepted, and the money has not moved yet. Arguments: `event`, `payment`."""

refund_failed = Signal()
"""A refund failed, perhaps after it had succeeded. Arguments: `event`, `payment`."""

subscription_created = Signal()
"""The provider made the subscription. Arguments: `event`, `payment`."""

subscription_updated = Signal()
"""The subscription's status or terms changed. Arguments: `event`, `payment`."""

subscription_canceled = Signal()
"""The subscription ended. Arguments: `event`, `payment`."""

subscription_renewed = Signal()
"""A further period was paid for. Arguments: `event`, `payment`."""

subscription_payment_failed = Signal()
"""A charge for the subscription failed. Arguments: `event`, `payment`."""

payment_method_attached = Signal()
"""A payment method was saved. Arguments: `event`, `payment`."""

payment_method_updated = Signal()
"""A saved method changed. Arguments: `event`, `payment`."""

payment_method_detached = Signal()
"""A saved method can no longer be used. Arguments: `event`, `payment`."""

dispute_opened = Signal()
"""The buyer disputes the payment. Arguments: `event`, `payment`."""

dispute_closed = Signal()
"""The dispute was decided. Arguments: `event`, `payment`."""

webhook_received = Signal()
"""A webhook passed verification. Arguments: `notice`."""

webhook_unmatched = Signal()
"""A webhook matched no stored payment. Arguments: `notice`."""

webhook_verification_failed = Signal()
"""A webhook failed verification. Arguments: `notice`."""

gateway_timeout = Signal()
"""A call to a provider timed out. Arguments: `notice`."""

circuit_opened = Signal()
"""A gateway failed so often that its calls are being refused for a while. Arguments: `notice`."""

event_set_aside = Signal()
"""An event failed too often, and waits for `replay`. Arguments: `notice`."""
