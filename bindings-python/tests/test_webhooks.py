import copy
import json
import pickle
from email.message import Message
from types import MappingProxyType

import pytest
import tillway
from django.http.request import HttpHeaders
from django.utils.datastructures import MultiValueDict
from tillway import WebhookInput, WebhookProcessor


@pytest.fixture
def webhook(simulator):
    return simulator.sample_event("stripe", reference="ORD-1", amount=2599, currency="USD")


def test_a_context_has_typed_fields_and_the_request(config, webhook):
    context = WebhookProcessor(config).process(webhook)
    assert context.status is tillway.WebhookProcessingStatus.PROCESSED
    assert context.event_type is tillway.WebhookEventType.PAYMENT_SUCCEEDED
    assert f"{context.status} {context.event_type!s}" == "processed payment.succeeded"
    assert (context.reference, context.amount, context.currency) == ("ORD-1", 2599, "USD")
    assert context.amount_quality is tillway.AmountQuality.EXACT
    assert context.raw_input == webhook
    assert context.raw_data.raw_body == webhook.raw_body
    assert context.raw_data.payload == json.loads(webhook.raw_body)
    assert context.raw_data.provider_event_type == context.provider_event_type


def test_every_described_field_of_a_context_can_be_read(root, config, webhook):
    context = WebhookProcessor(config).process(webhook)
    names = json.loads((root / "bridge/api.json").read_text())["$defs"]["WebhookContext"]["properties"]
    assert {name: getattr(context, name) for name in names} == context.to_dict()
    assert set(names) < set(dir(context))
    assert not hasattr(context, "nonsense")


def test_a_forged_webhook_gives_a_reason_and_no_event(config, webhook):
    context = WebhookProcessor(config).process(webhook.replace(raw_body=webhook.raw_body + b" "))
    assert context.status == "validation_failed"
    assert context.validation_failure_reason.code == context.reason_code == "stripe_signature_mismatch"
    assert context.amount is context.event_type is context.unknown_event_reason is context.raw_data.payload is None


def test_inputs_and_contexts_are_immutable(config, webhook):
    context = WebhookProcessor(config).process(webhook)
    for target, name in [(webhook, "raw_body"), (context, "amount"), (context, "refund_id")]:
        with pytest.raises(AttributeError):
            setattr(target, name, 1)
    webhook.headers.clear()
    assert webhook.headers


def mail_message():
    message = Message()
    message["X-Id"], message["x-id"] = "1", "2"
    return message


@pytest.mark.parametrize(
    "headers",
    [
        {"X-Id": ["1", "2"], "Absent": None},
        {"X-Id": "1", "x-id": b"2"},
        MappingProxyType({"X-ID": ("1", 2)}),
        [(b"x-id", b"1"), [b"x-id", b"2"]],
        MultiValueDict({"x-id": ["1", "2"]}),
        mail_message(),
    ],
)
def test_headers_can_be_any_mapping_and_keep_their_repeats(headers):
    assert WebhookInput(headers=headers).get_header("x-Id") == ["1", "2"]


def test_an_input_gives_back_what_it_was_given():
    headers = {"X-A": "1", "x-b": ["2"]}
    request = WebhookInput("é", headers, {"q": "1"}, provider_id="p", query_string=b"q=1", remote_addr="::1")
    assert (request.raw_body, request.get_headers(), request.query_params) == ("é".encode(), headers, {"q": "1"})
    assert (request.body_params, request.query_string, request.method) == ({}, "q=1", "POST")
    assert request.get_header("absent") == []
    assert WebhookInput(headers=HttpHeaders({"HTTP_X_A": "1"})).get_header("x-a") == ["1"]
    assert WebhookInput(headers={"a": "\udcff"}).get_header("a") != []


@pytest.mark.parametrize("kind", [bytes, bytearray, memoryview])
def test_a_binary_body_survives_pickling(kind):
    request = WebhookInput(kind(b"\xff\x00"), {"Authorization": "hunter2"}, provider_id="p")
    assert request.raw_body == b"\xff\x00"
    assert pickle.loads(pickle.dumps(request)) == copy.deepcopy(request) == request
    assert "hunter2" not in repr(request)


def test_a_parsed_body_is_refused_by_name():
    with pytest.raises(TypeError, match="raw_body must be bytes or str, not dict. A parsed body") as caught:
        WebhookInput(raw_body={"type": "payment_intent.succeeded"})
    assert isinstance(caught.value, tillway.InvalidRequestError)


@pytest.mark.parametrize("headers", ["ab", ["ab"], 1, {"a": {"b": "c"}}, {"a": 1.5}, {None: "a"}])
def test_other_headers_are_refused(headers):
    with pytest.raises(tillway.InvalidRequestError, match="headers"):
        WebhookInput(headers=headers)


def test_only_a_missing_provider_id_raises(config):
    processor = WebhookProcessor(config)
    assert processor.process(WebhookInput(provider_id="nobody")).reason_code == "missing_provider_processor"
    with pytest.raises(tillway.InvalidRequestError, match="provider_id"):
        processor.process(WebhookInput())


def test_a_first_webhook_loads_next_to_nothing(run_python):
    code = """
import sys
before = set(sys.modules)
import tillway
context = tillway.WebhookProcessor({"gateways": {"stripe": {}}}).process(tillway.WebhookInput(provider_id="stripe"))
context.status is tillway.WebhookProcessingStatus.PROCESSED, context.event_type, context.reference, context.amount
print(*set(sys.modules) - before)
"""
    loaded = set(run_python("-S", "-c", code).split())
    assert "tillway._native" in loaded
    assert not loaded & {"asyncio", "dataclasses", "json", "logging", "re", "typing", "tillway._api"}
