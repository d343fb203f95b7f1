# Generated from bridge/api.json by `make generate`. Do not edit.
from __future__ import annotations

from .._enum import Listed, StatusGroups, TextEnum

__all__ = [
    "AmountQuality",
    "CaptureMethod",
    "Consumer",
    "DeliveryStatus",
    "EntityKind",
    "ErrorKind",
    "EventType",
    "Hash",
    "IntentStatus",
    "NextActionType",
    "NoticeType",
    "Operation",
    "PaymentMethodType",
    "PaymentRefundStatus",
    "PaymentStatus",
    "RefundStatus",
    "ReplyOutcome",
    "SubscriptionStatus",
    "SupportStatus",
    "TestMethod",
]


class AmountQuality(TextEnum):
    """How far a reported amount can be compared with the amount that was asked for."""

    EXACT = "exact"
    """It can be compared. If it is empty, the provider does not report one."""
    MAY_INCLUDE_FEES = "may_include_fees"
    """The provider may have added a fee."""
    UNREADABLE = "unreadable"
    """The provider sent an amount or currency that cannot be read exactly."""


class CaptureMethod(TextEnum):
    """When the money is taken."""

    AUTOMATIC = "automatic"
    """As soon as the buyer pays."""
    MANUAL = "manual"
    """It is only held, until it is captured."""


class Consumer(TextEnum):
    """Who an event is delivered to. Each has its own order, tries and failures."""

    LISTENERS = "listeners"
    """The application's listeners."""
    WEBHOOK = "webhook"
    """The outgoing webhook."""
    EMAIL = "email"
    """E-mail to the buyer."""
    ADMIN_EMAIL = "admin_email"
    """E-mail to the admins."""


class DeliveryStatus(TextEnum):
    """How far an event has come with one consumer."""

    PENDING = "pending"
    """It is waiting, or being delivered."""
    DELIVERED = "delivered"
    """It is done."""
    SET_ASIDE = "set_aside"
    """It failed too often, and waits for `replay`."""


class EntityKind(TextEnum):
    """What an event is about. A gateway's `entities` lists those that it handles."""

    PAYMENT = "payment"
    """A payment."""
    REFUND = "refund"
    """A refund, `payment.refunded` included."""
    SUBSCRIPTION = "subscription"
    """A subscription."""
    PAYMENT_METHOD = "payment_method"
    """A saved payment method."""
    DISPUTE = "dispute"
    """A dispute."""


class ErrorKind(TextEnum):
    """What the caller should do about an error."""

    CONFIG = "config"
    """Fix the configuration."""
    INVALID_REQUEST = "invalid_request"
    """Fix the request. Nothing happened."""
    DECLINED = "declined"
    """Ask the buyer for another way to pay."""
    AUTHENTICATION = "authentication"
    """Fix the credentials, or their permissions."""
    RATE_LIMIT = "rate_limit"
    """Slow down and try again."""
    UNAVAILABLE = "unavailable"
    """Try again later. Nothing happened."""
    OUTCOME_UNKNOWN = "outcome_unknown"
    """The provider may have acted. Look the result up; do not send the request anew."""
    UNSUPPORTED = "unsupported"
    """The provider has no such operation."""
    STORAGE = "storage"
    """The database failed."""
    INTERNAL = "internal"
    """A fault in Tillway, or in an extension."""


class EventType(TextEnum):
    """The change of state that an event tells of."""

    PAYMENT_INITIATED = "payment.initiated"
    """The provider accepted a payment from `start`."""
    PAYMENT_CREATED = "payment.created"
    """A payment that was made elsewhere was registered."""
    PAYMENT_PROCESSING = "payment.processing"
    """The provider is waiting for the money."""
    PAYMENT_REQUIRES_ACTION = "payment.requires_action"
    """The payment is back with the buyer."""
    PAYMENT_REQUIRES_CAPTURE = "payment.requires_capture"
    """The payment is authorised."""
    PAYMENT_SUCCEEDED = "payment.succeeded"
    """The payment is paid. An attempt has this event once."""
    PAYMENT_FAILED = "payment.failed"
    """The payment was declined or rejected."""
    PAYMENT_CANCELED = "payment.canceled"
    """The payment was called off."""
    PAYMENT_EXPIRED = "payment.expired"
    """The payment was not made in time."""
    PAYMENT_REFUNDED = "payment.refunded"
    """The refunded amount grew."""
    PAYMENT_NEEDS_REVIEW = "payment.needs_review"
    """A person has to look at the payment."""
    REFUND_PENDING = "refund.pending"
    """A refund was accepted, and the money has not moved yet."""
    REFUND_FAILED = "refund.failed"
    """A refund failed, perhaps after it had succeeded."""
    SUBSCRIPTION_CREATED = "subscription.created"
    """The provider made the subscription."""
    SUBSCRIPTION_UPDATED = "subscription.updated"
    """The subscription's status or terms changed."""
    SUBSCRIPTION_CANCELED = "subscription.canceled"
    """The subscription ended."""
    SUBSCRIPTION_RENEWED = "subscription.renewed"
    """A further period was paid for."""
    SUBSCRIPTION_PAYMENT_FAILED = "subscription.payment_failed"
    """A charge for the subscription failed."""
    PAYMENT_METHOD_ATTACHED = "payment_method.attached"
    """A payment method was saved."""
    PAYMENT_METHOD_UPDATED = "payment_method.updated"
    """A saved method changed."""
    PAYMENT_METHOD_DETACHED = "payment_method.detached"
    """A saved method can no longer be used."""
    DISPUTE_OPENED = "dispute.opened"
    """The buyer disputes the payment."""
    DISPUTE_CLOSED = "dispute.closed"
    """The dispute was decided."""


class Hash(TextEnum):
    """A hash function that some provider signs with."""

    MD5 = "md5"
    """MD5."""
    RIPEMD160 = "ripemd160"
    """RIPEMD-160."""
    SHA1 = "sha1"
    """SHA-1."""
    SHA256 = "sha256"
    """SHA-256."""
    SHA384 = "sha384"
    """SHA-384."""
    SHA512 = "sha512"
    """SHA-512."""


class IntentStatus(TextEnum):
    """Where a payment stands at its provider."""

    REQUIRES_PAYMENT_METHOD = "requires_payment_method"
    """The buyer has not chosen how to pay."""
    REQUIRES_CONFIRMATION = "requires_confirmation"
    """It waits for `confirm_payment_intent`."""
    REQUIRES_ACTION = "requires_action"
    """It waits for the buyer: see `next_action`."""
    PROCESSING = "processing"
    """The provider is deciding."""
    REQUIRES_CAPTURE = "requires_capture"
    """The money is held, or the buyer has agreed, and it waits for a capture."""
    SUCCEEDED = "succeeded"
    """It is paid."""
    FAILED = "failed"
    """The last try failed. At most providers the buyer can try again."""
    CANCELED = "canceled"
    """It was called off."""
    EXPIRED = "expired"
    """Its time ran out."""


class NextActionType(TextEnum):
    """How to bring the buyer to pay."""

    REDIRECT = "redirect"
    """Send the browser to `url`."""
    FORM = "form"
    """Have the browser submit `fields` to `url` with `method`."""
    CLIENT_TOKEN = "client_token"
    """Give `client_token` and `client_options` to the provider's script."""
    QR_CODE = "qr_code"
    """Show `qr_code`, `code` and `links`."""
    INSTRUCTIONS = "instructions"
    """Show `message` and `fields`."""


class NoticeType(TextEnum):
    """What a notice is about."""

    WEBHOOK_RECEIVED = "webhook.received"
    """A webhook passed verification."""
    WEBHOOK_UNMATCHED = "webhook.unmatched"
    """A webhook matched no stored payment."""
    WEBHOOK_VERIFICATION_FAILED = "webhook.verification_failed"
    """A webhook failed verification."""
    GATEWAY_TIMEOUT = "gateway.timeout"
    """A call to a provider timed out."""
    CIRCUIT_OPENED = "circuit.opened"
    """A gateway failed so often that its calls are being refused for a while."""
    EVENT_SET_ASIDE = "event.set_aside"
    """An event failed too often, and waits for `replay`."""


class Operation(TextEnum):
    """Something that a gateway may be able to do."""

    CREATE_CHECKOUT = "create_checkout"
    """Create a payment that the buyer finishes at the provider, or by its instructions."""
    CREATE_PAYMENT_INTENT = "create_payment_intent"
    """Create a payment."""
    CLIENT_TOKEN = "client_token"
    """Give a token for the provider's script."""
    CHARGE_PAYMENT_METHOD = "charge_payment_method"
    """Charge a saved method while the buyer is absent."""
    SAVE_PAYMENT_METHOD = "save_payment_method"
    """Save the method that the buyer pays with."""
    RETRIEVE_PAYMENT_INTENT = "retrieve_payment_intent"
    """Read a payment."""
    FIND_PAYMENT = "find_payment"
    """Find a payment whose id never arrived."""
    CONFIRM_PAYMENT_INTENT = "confirm_payment_intent"
    """Confirm a payment."""
    CAPTURE_PAYMENT_INTENT = "capture_payment_intent"
    """Hold money, and capture it later."""
    PARTIAL_CAPTURE = "partial_capture"
    """Capture less than is held."""
    CANCEL_PAYMENT_INTENT = "cancel_payment_intent"
    """Cancel a payment, or release a hold."""
    CREATE_REFUND = "create_refund"
    """Refund a payment."""
    PARTIAL_REFUND = "partial_refund"
    """Refund a part of a payment."""
    RETRIEVE_REFUND = "retrieve_refund"
    """Read a refund."""
    LIST_REFUNDS = "list_refunds"
    """List a payment's refunds."""
    CREATE_CUSTOMER = "create_customer"
    """Create a customer."""
    RETRIEVE_CUSTOMER = "retrieve_customer"
    """Read a customer."""
    UPDATE_CUSTOMER = "update_customer"
    """Change a customer."""
    DELETE_CUSTOMER = "delete_customer"
    """Delete a customer."""
    CREATE_PAYMENT_METHOD = "create_payment_method"
    """Create a payment method."""
    ATTACH_PAYMENT_METHOD = "attach_payment_method"
    """Save a payment method for a customer."""
    DETACH_PAYMENT_METHOD = "detach_payment_method"
    """Remove a saved method."""
    LIST_PAYMENT_METHODS = "list_payment_methods"
    """List a customer's saved methods."""
    CREATE_SUBSCRIPTION = "create_subscription"
    """Create a subscription."""
    RETRIEVE_SUBSCRIPTION = "retrieve_subscription"
    """Read a subscription."""
    CANCEL_SUBSCRIPTION = "cancel_subscription"
    """Cancel a subscription."""


class PaymentMethodType(Listed):
    """A kind of payment method."""

    CARD = "card"
    """A credit or debit card."""
    PAYPAL = "paypal"
    """A PayPal account."""
    SEPA_DEBIT = "sepa_debit"
    """A SEPA direct debit."""


class PaymentRefundStatus(TextEnum):
    """Where a refund stands in the ledger."""

    UNKNOWN = "unknown"
    """Stored, and the provider's answer is not known."""
    PENDING = "pending"
    """Accepted, and the money has not moved yet."""
    SUCCEEDED = "succeeded"
    """Given back."""
    FAILED = "failed"
    """Not given back."""


class PaymentStatus(StatusGroups):
    """Where a payment stands in the ledger."""

    PENDING = "pending"
    """Stored, and the provider has not answered yet."""
    REQUIRES_PAYMENT_METHOD = "requires_payment_method"
    """The buyer has to give a way to pay."""
    REQUIRES_CONFIRMATION = "requires_confirmation"
    """The buyer has agreed, and the provider is yet to be told to go ahead."""
    REQUIRES_ACTION = "requires_action"
    """The buyer has to follow `next_action`."""
    PROCESSING = "processing"
    """The provider is waiting for the money."""
    REQUIRES_CAPTURE = "requires_capture"
    """Authorised: capture or cancel it."""
    SUCCEEDED = "succeeded"
    """Paid."""
    FAILED = "failed"
    """Declined or rejected. A declined payment may still be paid."""
    CANCELED = "canceled"
    """Called off."""
    EXPIRED = "expired"
    """Not paid in time."""
    HELD = "held"
    """Paid or authorised, but not as asked: approve, reject or refund it."""
    PARTIALLY_REFUNDED = "partially_refunded"
    """Paid, and refunded in part."""
    REFUNDED = "refunded"
    """Everything that was taken has been given back."""


class RefundStatus(TextEnum):
    """Where a refund stands at its provider."""

    PENDING = "pending"
    """It is accepted, and the money has not yet moved."""
    SUCCEEDED = "succeeded"
    """The money is on its way back. At some providers it can still fail."""
    FAILED = "failed"
    """The money stays with the merchant."""


class ReplyOutcome(TextEnum):
    """What became of a webhook."""

    APPLIED = "applied"
    """Recorded against a payment, subscription or saved method."""
    DUPLICATE = "duplicate"
    """Recorded before."""
    IGNORED = "ignored"
    """An event that the ledger has no use for."""
    UNMATCHED = "unmatched"
    """Kept until its id is known."""
    REJECTED = "rejected"
    """Verification failed."""
    STALE = "stale"
    """Older than `max_event_age_seconds`."""
    UNKNOWN_GATEWAY = "unknown_gateway"
    """No enabled gateway has that name."""
    TOO_LARGE = "too_large"
    """Over the body limit."""
    THROTTLED = "throttled"
    """Verification failed, from an address that keeps failing."""
    LISTENER_FAILED = "listener_failed"
    """Recorded, but a listener raised."""
    RETRY = "retry"
    """The provider's API or the database could not be reached."""


class SubscriptionStatus(TextEnum):
    """Where a subscription stands."""

    INCOMPLETE = "incomplete"
    """The first payment has not been made."""
    INCOMPLETE_EXPIRED = "incomplete_expired"
    """The first payment was not made in time."""
    TRIALING = "trialing"
    """It is in its free trial."""
    ACTIVE = "active"
    """It is paid up."""
    PAST_DUE = "past_due"
    """A renewal failed, and the provider is trying again."""
    UNPAID = "unpaid"
    """The provider has given up on a renewal."""
    PAUSED = "paused"
    """Collection is suspended."""
    CANCELED = "canceled"
    """It has ended."""


class SupportStatus(TextEnum):
    """Whether a gateway reports an event type."""

    SUPPORTED = "supported"
    """It does."""
    PARTIALLY_SUPPORTED = "partially_supported"
    """It does in some cases."""
    UNSUPPORTED = "unsupported"
    """It does not."""


class TestMethod(TextEnum):
    """What charging a test payment method does."""

    SUCCEEDS = "succeeds"
    """It is charged at once."""
    DECLINES = "declines"
    """It is declined."""
    REQUIRES_ACTION = "requires_action"
    """The buyer must confirm the charge."""
    STAYS_PENDING = "stays_pending"
    """The charge stays pending until `pay` or `decline`."""
