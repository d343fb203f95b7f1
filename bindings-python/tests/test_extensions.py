import asyncio
import gc
import weakref

import pytest
import tillway
from tillway import WebhookInput, WebhookReason
from tillway import WebhookProcessingResult as Result
from tillway import WebhookValidationResult as Verdict


class Token:
    def provider_id(self):
        return "acme"

    def validate(self, input):
        if input.get_header("token") == ["right"]:
            return Verdict.success()
        return Verdict.failure(WebhookReason("acme_token", "the token is wrong"))


class Parts(tillway.PayloadParser, tillway.PaymentMapper):
    def recognize_provider_event_type(self, input):
        return input.query_params.get("type")

    def recognize_event_type(self, name):
        return {"paid": tillway.WebhookEventType.PAYMENT_SUCCEEDED}.get(name)

    def map_payment_webhook(self, payload):
        return Result.processed(payload.event_type)

    def extract_payment_status(self, payload):
        return payload.data.get("state")


PIPELINE = tillway.WebhookPipeline("acme", Parts(), Parts(), Parts())


def process(validator=None, token="right", kind="paid", body='{"state": "DONE"}'):
    validators = tillway.ValidatorRegistry([validator or Token()])
    processor = tillway.WebhookProcessor(tillway.Config(validators=validators, processors=[PIPELINE]))
    return processor.process(WebhookInput(body, {"Token": token}, {"type": kind}, provider_id="acme"))


def acme(driver, **settings):
    data = {"database": "sqlite::memory:", "default_currency": "USD", "gateways": {"acme": settings}}
    return tillway.Config(data, drivers={"acme": driver})


def test_the_example_gateway_gets_the_ledgers_guarantees(root, run_python):
    assert run_python(root / "examples/python/custom_gateway.py").splitlines() == [
        "fulfil ORD-1",
        "ORD-1 applied duplicate succeeded",
        "ORD-2 applied duplicate held",
    ]


def test_a_pipeline_recognises_parses_and_maps():
    context = process()
    assert (context.status, context.event_type, context.payment_status) == ("processed", "payment.succeeded", "DONE")
    assert (context.provider_event_type, context.raw_data.payload) == ("paid", {"state": "DONE"})
    assert process(body="not JSON").raw_data.payload == {}
    assert process(kind="other").unknown_event_reason.provider_event_type == "other"
    assert process(kind=" ").status == "unknown_event"
    assert process(token="wrong").validation_failure_reason == WebhookReason("acme_token", "the token is wrong")


@pytest.mark.parametrize("validate", [lambda input: True, lambda input: None, lambda input: 1 / 0])
def test_a_validator_that_misbehaves_refuses_and_asks_for_a_retry(validate):
    validator = Token()
    validator.validate = validate
    context = process(validator)
    assert (context.status, context.reason_code, context.retryable) == ("validation_failed", "extension_failed", True)


def test_a_processor_needs_a_validator_unless_it_is_waived():
    with pytest.raises(tillway.ConfigError, match="no validator"):
        tillway.Config(processors=[PIPELINE])
    processor = tillway.WebhookProcessor(tillway.Config(processors=[PIPELINE], allow_unverified=["acme"]))
    assert processor.process(WebhookInput(query_params={"type": "paid"}, provider_id="acme")).status == "processed"


def test_registries_and_values_keep_their_rules():
    registry = tillway.ProcessorRegistry([PIPELINE])
    assert (registry.get("acme"), registry.get("ACME"), registry.has("acme")) == (PIPELINE, None, True)
    assert registry.missing_processor_result("other").reason.code == "missing_provider_processor"
    for refused in (
        lambda: tillway.ProcessorRegistry([PIPELINE, PIPELINE]),
        lambda: tillway.ProcessorRegistry([tillway.WebhookPipeline(" ", Parts(), Parts(), Parts())]),
        lambda: WebhookReason(" ", "message"),
        lambda: Verdict(False),
        lambda: Verdict(True, WebhookReason("code", "message")),
        lambda: Result.processed("payment.nonsense"),
    ):
        with pytest.raises(ValueError):
            refused()


def test_an_absent_signature_is_a_wrong_one():
    assert tillway.verify_hmac("sha256", "key", b"body", None) is False


def test_paypals_signature_check_can_be_replaced(simulator, config):
    class Refuse:
        def verify(self, input, webhook_id):
            return Verdict.failure(WebhookReason("refused", webhook_id))

    processor = tillway.WebhookProcessor(tillway.Config(config, verifiers={"paypal": Refuse()}))
    reason = processor.process(simulator.sample_event("paypal")).validation_failure_reason
    assert (reason.code, reason.message) == ("refused", config["gateways"]["paypal"]["webhook_id"])


def test_a_driver_offers_what_it_overrides_and_its_errors_keep_their_kind():
    class Declining(tillway.Driver):
        async def create_checkout(self, request):
            await asyncio.sleep(0)
            raise tillway.DeclinedError(f"{request.amount} is too much", decline_code="limit")

    gateway = tillway.AsyncGateway(acme(Declining))
    assert gateway.supports("create_checkout") and not gateway.supports("create_refund")
    with pytest.raises(tillway.DeclinedError, match="2599 is too much") as caught:
        asyncio.run(gateway.create_checkout(amount=2599))
    assert caught.value.decline_code == "limit"


def test_an_unclassified_failure_of_a_write_is_an_unknown_outcome_and_leaks_no_secret(caplog):
    class Broken(tillway.Driver):
        def create_checkout(self, request):
            raise TimeoutError(f"no answer for {self.settings['api_key']}")

    payments = tillway.Payments(acme(Broken, api_key="planted-secret"))
    with pytest.raises(tillway.OutcomeUnknownError, match="TimeoutError") as caught:
        payments.start(reference="ORD-1", amount=2599)
    assert payments.get("ORD-1").status == "pending"
    assert "in create_checkout" in caplog.text
    assert "planted-secret" not in str(caught.value) + caplog.text


def test_a_driver_that_refers_to_its_config_is_collected():
    made = []

    def make(settings):
        made.append(tillway.Driver(settings))
        return made[0]

    config = acme(make)
    made[0].config = config
    reference = weakref.ref(made.pop())
    del config
    gc.collect()
    assert reference() is None
