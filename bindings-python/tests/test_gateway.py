import dataclasses
import json
import pickle
import uuid
from decimal import Decimal

import pytest
import tillway


@pytest.fixture
def stripe(config):
    return tillway.Gateway(config, "stripe")


def test_a_hold_is_captured_and_refunded(simulator, stripe):
    intent = stripe.create_checkout(
        amount=2599, reference="ORD-1", capture_method="manual", return_url="https://shop.example/back"
    )
    assert intent.next_action.type is tillway.NextActionType.REDIRECT
    assert intent.next_action.redirect_to_url.url == intent.next_action.url
    simulator.pay("stripe", intent.id)
    assert stripe.retrieve_payment_intent(intent).status is tillway.IntentStatus.REQUIRES_CAPTURE
    assert stripe.capture_payment_intent(intent.id).status == "succeeded"
    assert stripe.create_refund(intent.id, {"amount": 500}).amount == 500
    assert [refund.status for refund in stripe.list_refunds(intent)] == [tillway.RefundStatus.SUCCEEDED]
    assert [(entry.captured, entry.refunded) for entry in simulator.books("stripe")] == [(2599, 500)]


def test_a_method_takes_a_model_or_its_fields(stripe):
    customer = tillway.Customer(email="a@shop.example", address={"city": "Erbil"}, metadata={"camelCase": "kept"})
    created = stripe.create_customer(customer, name="Buyer")
    assert (created.name, created.address.city, created.metadata) == ("Buyer", "Erbil", {"camelCase": "kept"})
    assert stripe.update_customer(created.replace(name="Other")).name == "Other"
    assert stripe.delete_customer(created.id) is None


def test_models_are_immutable_and_convert_to_and_from_maps(stripe):
    reference = uuid.uuid4()
    intent = stripe.create_payment_intent(amount=2599, currency="usd", reference=reference)
    assert (intent.currency, intent.reference) == ("USD", str(reference))
    assert tillway.PaymentIntent.from_dict(json.loads(json.dumps(intent.to_dict()))) == intent
    assert pickle.loads(pickle.dumps(intent)) == intent
    assert intent.client_secret not in repr(intent)
    with pytest.raises(dataclasses.FrozenInstanceError):
        intent.amount = 1


def test_a_model_refuses_a_bad_value():
    assert tillway.PaymentMethodType.all() == ["card", "paypal", "sepa_debit"]
    assert tillway.PaymentMethodType.is_valid("card") and not tillway.PaymentMethodType.is_valid("cash")
    with pytest.raises(ValueError, match="type must be one of card, paypal"):
        tillway.PaymentMethod(type="cash")
    with pytest.raises(tillway.InvalidRequestError, match="'town'"):
        tillway.Customer(address={"town": "Erbil"})


@pytest.mark.parametrize(
    ("amount", "named"),
    [(25.99, "float"), (2599.0, "float"), (float("nan"), "float"), (Decimal(1), "Decimal"), (2**63, "64-bit")]
    + [("2599", "minor units"), (True, "minor units")],
)
def test_an_amount_must_be_an_int(simulator, stripe, amount, named):
    with pytest.raises(tillway.InvalidRequestError, match=named) as caught:
        stripe.create_payment_intent(amount=amount)
    assert caught.value.param == "amount"
    assert simulator.exchanges("stripe") == []


def test_a_value_that_contains_itself_is_refused(stripe):
    options = {}
    options["again"] = options
    with pytest.raises(tillway.InvalidRequestError, match="contains itself"):
        stripe.create_payment_intent(amount=1, options=options)


def test_a_decline_carries_the_providers_details(simulator, stripe):
    customer = stripe.create_customer(name="Buyer")
    method = simulator.test_method("stripe", "declines", customer.id)
    with pytest.raises(tillway.DeclinedError) as caught:
        stripe.charge_payment_method(amount=2599, customer_id=customer.id, payment_method_id=method)
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.kind, error.provider_code, error.http_status) == ("declined", "card_declined", 402)
    assert error.request_id and not error.retryable and str(error) == error.message


def test_each_kind_of_error_has_a_class_with_every_described_field(root):
    classes = {error.kind: error for error in tillway.PaymentError.__subclasses__() if error.__module__ == "tillway"}
    assert set(classes) == set(tillway.ErrorKind)
    assert all(getattr(tillway, error.__name__) is error for error in classes.values())
    fields = json.loads((root / "bridge/api.json").read_text())["$defs"]["ErrorDetails"]["properties"]
    assert set(tillway.PaymentError("").to_dict()) == set(fields)


def test_a_panic_is_an_ordinary_exception():
    with pytest.raises(tillway.InternalError) as caught:
        tillway._native.call_function("_panic", {})
    assert caught.value.code == "panic"


def test_capabilities_say_what_is_unsupported(config):
    fib = tillway.Gateway(config, "fib")
    assert fib.supports("create_checkout") and not fib.supports(tillway.Operation.CREATE_CUSTOMER)
    with pytest.raises(tillway.UnsupportedError):
        fib.create_customer(name="Buyer")
    webhooks = fib.capabilities().webhooks
    assert len(webhooks) == len(webhooks.all()) == len(tillway.WebhookEventType)
    assert webhooks.supports("payment.succeeded")
    assert webhooks.unsupported_result_for("payment.succeeded", "payment") is None
    assert webhooks.unsupported_result_for("dispute.opened", "dispute").status == "unsupported_event"


def test_a_config_is_a_map_a_file_or_an_object(tmp_path, monkeypatch):
    path = tmp_path / "tillway.toml"
    path.write_text('[gateways.eu]\ndriver = "stripe"\napi_key = "${KEY}"\n')
    with pytest.raises(tillway.ConfigError, match="KEY is not set"):
        tillway.Gateway(path)
    monkeypatch.setenv("KEY", "sk_test_1")
    assert [tillway.Gateway(source).driver for source in (path, str(path), tillway.Config(path))] == ["stripe"] * 3
    with pytest.raises(tillway.ConfigError, match='did you mean "api_key"'):
        tillway.Gateway({"gateways": {"stripe": {"apikey": "sk_test_1"}}})


def test_the_simulator_stops_with_its_block():
    with tillway.Simulator(["stripe"]) as simulator:
        stripe = tillway.Gateway({"gateways": {"stripe": simulator.config("stripe")}})
        simulator.inject("stripe", kind={"type": "status", "status": 401})
        with pytest.raises(tillway.AuthenticationError):
            stripe.retrieve_customer("cus_1")
        assert simulator.exchanges("stripe")[0].fault == tillway.FaultKind(type="status", status=401)
    with pytest.raises(tillway.InvalidRequestError, match="closed"):
        simulator.providers()


def test_amount_and_signature_helpers():
    assert (tillway.to_decimal(2599, "USD"), tillway.format_amount(127899, "MYR")) == ("25.99", "1,278.99 MYR")
    assert (tillway.from_decimal("25.99", "USD"), tillway.from_decimal(Decimal("1E+3"), "JPY")) == (2599, 1000)
    for inexact in (25.99, "25.999"):
        with pytest.raises(tillway.InvalidRequestError):
            tillway.from_decimal(inexact, "USD")
    # Test case 2 of RFC 4231.
    expected = "5bdcc146bf60754e6a042426089575c75a003f089d2739839dec58b964ec3843"
    assert tillway.hmac("sha256", "Jefe", b"what do ya want for nothing?") == expected
    assert tillway.verify_hmac("sha256", b"Jefe", "what do ya want for nothing?", expected)
    assert not tillway.verify_hmac("sha256", b"Jefe", "something", expected)


def test_the_command_runs_in_the_package(run_python):
    assert "refund" in run_python("-m", "tillway", "demo")


def test_every_public_name_can_be_imported():
    names = {}
    exec("from tillway import *", names)
    assert {"Payments", "WebhookInput", "PaymentError", "PaymentStatus"} < set(names) & set(dir(tillway))
    assert not {"Any", "annotations", "Model", "dataclass", "TYPE_CHECKING"} & set(dir(tillway))
