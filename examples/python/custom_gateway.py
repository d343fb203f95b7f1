"""A gateway written in Python, for an imaginary provider. It gets all of the ledger's guarantees."""

import json
from typing import Any

import tillway
from tillway import WebhookProcessingResult, WebhookValidationResult

EVENTS = {"paid": tillway.WebhookEventType.PAYMENT_SUCCEEDED, "refused": tillway.WebhookEventType.PAYMENT_FAILED}


class Acme(tillway.Driver):
    capabilities = tillway.Capabilities(
        currencies=["USD"], webhooks=tillway.WebhookCapabilities.supporting(*EVENTS.values())
    )

    def __init__(self, settings: dict[str, Any]) -> None:
        self.secret: str = settings["secret"]

    def create_checkout(self, request: tillway.PaymentRequest) -> tillway.PaymentIntent:
        # A real driver calls its provider here, and sends it request.idempotency_key.
        invoice = f"inv_{request.attempt_token}"
        return tillway.PaymentIntent(
            id=invoice,
            status=tillway.IntentStatus.REQUIRES_ACTION,
            next_action=tillway.NextAction(type=tillway.NextActionType.REDIRECT, url=f"https://acme.example/{invoice}"),
        )

    def validate(self, input: tillway.WebhookInput) -> WebhookValidationResult:
        signatures = input.get_header("Acme-Signature")
        if any(tillway.verify_hmac("sha256", self.secret, input.raw_body, signature) for signature in signatures):
            return WebhookValidationResult.success()
        return WebhookValidationResult.failure(tillway.WebhookReason("acme_signature_mismatch", "check the secret"))

    def process(self, input: tillway.WebhookInput) -> WebhookProcessingResult:
        body = json.loads(input.raw_body)
        if body["event"] not in EVENTS:
            return WebhookProcessingResult.unknown_event(body["event"])
        event = tillway.WebhookEvent(
            event_type=EVENTS[body["event"]],
            provider_event_type=body["event"],
            payment_id=body["invoice"],
            amount=tillway.from_decimal(body["total"], body["currency"]),
            currency=body["currency"],
        )
        return WebhookProcessingResult.processed(event)


def main() -> None:
    data = {"database": "sqlite::memory:", "gateways": {"acme": {"secret": "example-secret"}}}
    payments = tillway.Payments(tillway.Config(data, drivers={"acme": Acme}))

    @payments.on("payment.succeeded")
    def fulfil(event: tillway.Event) -> None:
        print("fulfil", event.reference)

    for reference, total in [("ORD-1", "25.99"), ("ORD-2", "0.01")]:
        payment = payments.start("acme", reference=reference, amount=2599, currency="USD")
        body = json.dumps({"event": "paid", "invoice": payment.payment_id, "total": total, "currency": "USD"})
        headers = {"Acme-Signature": tillway.hmac("sha256", "example-secret", body)}
        webhook = tillway.WebhookInput(raw_body=body, headers=headers, provider_id="acme")
        outcomes = [payments.handle_webhook(webhook).outcome for _ in range(2)]
        print(reference, *outcomes, payments.get(reference).status)


if __name__ == "__main__":
    main()
