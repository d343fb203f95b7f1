import assert from "node:assert/strict";
import { test } from "node:test";
import { inspect } from "node:util";

import { WebhookContext, WebhookInput, WebhookProcessor, WebhookReason } from "tillway";

import { EVENT, signed, simulate, STRIPE } from "./support.mjs";

const processor = new WebhookProcessor(STRIPE);

test("an input gives back what it was given", () => {
  const headers = { "X-A": "1", "x-a": ["2", "é"], Empty: [], Nul: "a\0=b", ["__proto__"]: "p" };
  const input = new WebhookInput({ rawBody: "é", headers, queryParams: { "a\0": "1" }, bodyParams: { b: ["2"] } });
  assert.deepEqual(input.getHeaders(), headers);
  assert.deepEqual(input.getHeader("X-a"), ["1", "2", "é"]);
  assert.deepEqual(input.getHeader("absent"), []);
  assert.deepEqual([input.queryParams, input.bodyParams], [{ "a\0": "1" }, { b: ["2"] }]);
  assert.deepEqual([input.rawBody, input.method, input.providerId], [Buffer.from("é"), "POST", null]);
  assert.deepEqual(input.with({ providerId: "stripe" }).headers, headers);
});

test("a body is bytes or text, and headers are any mapping", () => {
  const { headers, providerId } = signed();
  const padded = Buffer.concat([Buffer.from("xx"), EVENT]);
  const bodies = [
    EVENT.toString(),
    new Uint8Array(EVENT).buffer,
    new DataView(padded.buffer, padded.byteOffset + 2, EVENT.length),
  ];
  const mappings = [
    new Headers(headers),
    new Map(Object.entries(headers)),
    Object.entries(headers),
    { ...headers, x: undefined },
  ];
  for (const rawBody of bodies) {
    for (const headers of mappings)
      assert.equal(processor.processSync({ rawBody, headers, providerId }).status, "processed");
  }
});

test("a NUL in a value cannot add a field", () => {
  const { rawBody, headers } = signed();
  const smuggled = { "X-Note": `\0hStripe-Signature\0=${headers["Stripe-Signature"]}` };
  const context = processor.processSync({ rawBody, headers: smuggled, providerId: "stripe" });
  assert.equal(context.reasonCode, "stripe_signature_header_missing");
});

test("an input and its context cannot be changed", () => {
  const fields = signed(Buffer.from(EVENT));
  const input = new WebhookInput(fields);
  fields.rawBody.fill(0);
  input.rawBody.fill(0);
  delete fields.headers["Stripe-Signature"];
  const context = processor.processSync(input);
  assert.equal(context.status, "processed");
  assert.throws(() => (input.providerId = "other"), TypeError);
  assert.throws(() => (context.amount = 1), TypeError);
  assert.throws(() => (context.paymentId = "other"), TypeError);
  assert.throws(() => (context.rawData.payload.type = "other"), TypeError);
});

test("a mistake in the input is named", () => {
  assert.throws(() => new WebhookInput({ rawBody: JSON.parse(EVENT) }), {
    code: "raw_body_required",
    message: /parsed object/,
  });
  assert.throws(() => new WebhookInput({ rawBody: Promise.resolve("") }), /await/);
  assert.throws(() => new WebhookInput({ body: "{}" }), /no body; its fields are rawBody/);
  assert.throws(() => new WebhookInput({ bodyParams: { OutSum: 10.5 } }), /bodyParams must be text/);
  assert.throws(() => new WebhookInput({ headers: ["Host", "shop.example"] }), /\[name, value\]/);
  assert.throws(() => processor.processSync({ rawBody: "{}" }), {
    name: "InvalidRequestError",
    code: "provider_id_missing",
  });
  for (const options of [{ now: 1.5 }, { now: new Date() }, 1766310000]) {
    assert.throws(() => processor.processSync(signed(), options), /whole Unix seconds/);
  }
});

test("a context keeps its request, and decodes the payload only once it is verified", async () => {
  const input = new WebhookInput(signed());
  const context = await processor.process(input);
  assert.ok(context instanceof WebhookContext);
  assert.equal(context.rawInput, input);
  assert.deepEqual(context.rawData.payload, JSON.parse(EVENT));
  assert.deepEqual([context.reason, context.relatedIds.constructor, context.retryable], [null, Array, false]);
  assert.equal(JSON.parse(JSON.stringify(context)).dedupeKey, JSON.parse(EVENT).id);

  const refused = await processor.process(input.with({ rawBody: `${EVENT} ` }));
  assert.ok(refused.validationFailureReason instanceof WebhookReason);
  assert.deepEqual(
    [refused.reason.code, refused.rawData.payload, refused.amount],
    ["stripe_signature_mismatch", null, null],
  );
  assert.deepEqual(refused.rawData.headers, input.headers);
  assert.deepEqual(processor.processSync(signed("not JSON")).rawData.payload, {});
});

test("a form's payload is its fields", (t) => {
  const simulator = simulate(t, "robokassa");
  const config = { gateways: { robokassa: simulator.config("robokassa") } };
  const context = new WebhookProcessor(config).processSync(simulator.sampleEvent("robokassa"));
  assert.match(context.rawData.payload.OutSum, /^10\.0+$/);
});

test("printing shows no body and no header's value", () => {
  const context = processor.processSync(signed());
  const printed = inspect([context, context.rawInput, context.rawData], { depth: 9 });
  assert.match(printed, /payment\.succeeded/);
  assert.doesNotMatch(printed, /v1=|client_secret/);
});

test("an amount that a number cannot hold is never rounded", () => {
  const withAmount = (digits) => signed(EVENT.toString().replace(/("amount(_received)?": )\d+/g, `$1${digits}`));
  assert.equal(processor.processSync(withAmount("9007199254740991")).amount, Number.MAX_SAFE_INTEGER);
  assert.throws(() => processor.processSync(withAmount("9007199254740993")).amount, { code: "unsafe_integer" });
});

test("a large body is verified, and one past the limit is refused", async () => {
  const padded = (length) => signed(EVENT.toString().padEnd(length));
  assert.equal((await processor.process(padded(2 ** 21))).status, "processed");
  assert.equal((await processor.process(padded(2 ** 21 + 1))).reasonCode, "payload_too_large");
});

test("processSync refuses what needs a request, and makes none", (t) => {
  const simulator = simulate(t, "paypal");
  const paypal = new WebhookProcessor({ gateways: { paypal: simulator.config("paypal") } });
  assert.throws(() => paypal.processSync(simulator.sampleEvent("paypal")), { code: "async_required" });
  assert.deepEqual(simulator.exchanges("paypal"), []);
});
