import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";

import {
  Config,
  DeclinedError,
  Gateway,
  Payments,
  ProcessorRegistry,
  setLogger,
  ValidatorRegistry,
  WebhookCapabilities,
  WebhookPipeline,
  WebhookProcessingResult,
  WebhookProcessor,
  WebhookReason,
  WebhookValidationResult,
} from "tillway";

import { ORDER, signed, simulate, STRIPE, temporaryFolder } from "./support.mjs";

const REFUSED = { code: "acme_token_mismatch", message: "the token is wrong" };
const validator = (validate, id = "acme") => ({ providerId: () => id, validate });
const byToken = (input) =>
  input.getHeader("token")[0] === "right"
    ? WebhookValidationResult.success()
    : WebhookValidationResult.failure(REFUSED);
const request = (body, token = "right") => ({ rawBody: JSON.stringify(body), headers: { token }, providerId: "acme" });

const pipeline = new WebhookPipeline({
  providerId: "acme",
  recognizer: {
    recognizeProviderEventType: (input) => JSON.parse(input.rawBody).event,
    recognizeEventType: (name) => (name === "paid" ? "payment.succeeded" : null),
  },
  mapper: {
    mapPaymentWebhook: ({ eventType, data }) =>
      WebhookProcessingResult.processed({ eventType, paymentId: data.id, amount: data.sum, currency: "USD" }),
    extractPaymentStatus: ({ data }) => data.state,
  },
});
const processorWith = (validate) =>
  new WebhookProcessor(new Config({}, { validators: [validator(validate)], processors: [pipeline] }));

test("a validator and a pipeline work in both process and processSync", async () => {
  const processor = processorWith(byToken);
  const body = { event: "paid", id: "p1", sum: 100, state: "OK", snake_key: 1 };
  for (const process of [processor.process, processor.processSync].map((method) => method.bind(processor))) {
    const { eventType, providerEventType, paymentStatus, amount, rawData } = await process(request(body));
    assert.deepEqual([eventType, providerEventType, paymentStatus, amount], ["payment.succeeded", "paid", "OK", 100]);
    assert.deepEqual(rawData.payload, body);
    assert.equal((await process(request(body, "wrong"))).reasonCode, REFUSED.code);
    assert.equal((await process(request({ event: "other" }))).unknownEventReason.providerEventType, "other");
    assert.equal((await process(request({ event: " " }))).status, "unknown_event");
    assert.match((await process(request({ ...body, sum: 1.5 }))).reason.message, /not a float/);
  }
});

test("an async validator needs process", async () => {
  const processor = processorWith((input) => sleep(5).then(() => byToken(input)));
  assert.equal((await processor.process(request({ event: "paid" }))).status, "processed");
  assert.throws(() => processor.processSync(request({ event: "paid" })), { code: "async_required" });
});

test("a validator that throws, or returns something else, passes nothing", async () => {
  for (const validate of [() => true, () => {}, () => ({ isValid: true }), assert.fail, async () => assert.fail()]) {
    const { status, reasonCode, retryable } = await processorWith(validate).process(request({ event: "paid" }));
    assert.deepEqual([status, reasonCode, retryable], ["validation_failed", "extension_failed", true]);
  }
});

test("a validator can call back into the library", () => {
  const inner = processorWith(byToken);
  const outer = processorWith((input) =>
    inner.processSync(input).reason ? assert.fail() : WebhookValidationResult.success(),
  );
  assert.equal(outer.processSync(request({ event: "paid" })).status, "processed");
});

test("a validator runs before a built-in driver's checks, and a verifier replaces PayPal's", async (t) => {
  const stripe = new WebhookProcessor(new Config(STRIPE, { validators: [validator(byToken, "stripe")] }));
  assert.equal(stripe.processSync(signed()).reasonCode, REFUSED.code);

  const simulator = simulate(t, "paypal");
  const paypal = simulator.config("paypal");
  const verify = async (_, webhookId) => WebhookValidationResult.failure({ code: "own", message: webhookId });
  const processor = new WebhookProcessor(new Config({ gateways: { paypal } }, { verifiers: { paypal: { verify } } }));
  const { reason } = await processor.process(simulator.sampleEvent("paypal"));
  assert.deepEqual([reason.code, reason.message], ["own", paypal.webhook_id]);
});

test("registries and results refuse what the contract refuses", () => {
  const registry = new ProcessorRegistry([pipeline]);
  assert.deepEqual([registry.get("acme"), registry.get("ACME"), registry.has("acme")], [pipeline, null, true]);
  assert.equal(registry.missingProcessorResult("other").reason.code, "missing_provider_processor");
  assert.throws(() => new ProcessorRegistry([pipeline, pipeline]), /more than one/);
  assert.throws(() => new ValidatorRegistry([validator(byToken, " ")]), /blank/);
  assert.throws(() => new WebhookReason({ code: "", message: "m" }), /blank/);
  assert.throws(() => new WebhookValidationResult({ isValid: true, reason: REFUSED }), /no reason/);
  assert.throws(() => WebhookValidationResult.failure(), /exactly one/);
  assert.throws(() => new Config({}, { processors: registry }), { code: "validator_missing" });
  assert.throws(() => new Config({}, { validator: [] }), /validator is not one of/);
  const unverified = new WebhookProcessor(new Config({}, { processors: registry, allowUnverified: ["acme"] }));
  assert.equal(unverified.processSync(request({ event: "paid" }, "wrong")).status, "processed");
});

class Acme {
  capabilities = { webhooks: WebhookCapabilities.supporting("payment.succeeded") };
  validate = byToken;
  process = (input) => pipeline.process(input);

  constructor(settings) {
    this.settings = settings;
  }

  async createCheckout({ reference, amount, currency }) {
    await sleep(1);
    if (reference === "declined") throw new DeclinedError(`no, ${this.settings.api_key}`, { providerCode: "51" });
    if (reference === "crash") throw new TypeError("the socket closed");
    if (reference === "garbled") return { id: "p", state: "open" };
    const nextAction = { type: "redirect", url: "https://acme.example/pay" };
    return { id: `p-${reference}`, status: "requires_action", amount, currency, nextAction };
  }
}

const acme = (settings) =>
  new Config({ gateways: { acme: { api_key: "acme_secret_key" } }, ...settings }, { drivers: { acme: Acme } });

test("a driver offers the methods that it has, and its errors keep their meaning", async () => {
  const gateway = new Gateway(acme());
  assert.deepEqual([gateway.supports("create_checkout"), gateway.supports("create_refund")], [true, false]);
  assert.ok(gateway.capabilities().webhooks.supports("payment.succeeded"));
  await assert.rejects(gateway.createRefund("p"), { name: "UnsupportedError" });
  const create = (reference) => gateway.createCheckout({ ...ORDER, reference }).catch((error) => error);
  const declined = await create("declined");
  assert.deepEqual([declined.name, declined.providerCode], ["DeclinedError", "51"]);
  assert.doesNotMatch(declined.message, /acme_secret_key/);
  assert.deepEqual(
    [(await create("crash")).kind, (await create("garbled")).kind],
    ["outcome_unknown", "outcome_unknown"],
  );
});

test("an extension's own fault is logged with its place, and without its message", async (t) => {
  const lines = [];
  setLogger({ error: (line) => lines.push(line) });
  t.after(() => setLogger(null));
  const gateway = new Gateway(acme());
  for (const reference of ["declined", "crash"]) await assert.rejects(gateway.createCheckout({ ...ORDER, reference }));
  processorWith(() => JSON.parse("planted\n    at secret")).processSync(request({ event: "paid" }));
  assert.match(lines[0], /^createCheckout of "acme" threw TypeError\n\s+at Acme.createCheckout/);
  assert.match(lines[1], /^validate of "acme" threw SyntaxError/);
  assert.doesNotMatch(lines.join(), /socket closed|planted|secret/);
});

test("a driver gets the ledger's guarantees", async (t) => {
  const database = `sqlite:${join(temporaryFolder(t), "tillway.db")}`;
  const payments = new Payments(acme({ database, public_url: "https://shop.example/payments" }));
  const heard = [];
  for (const type of ["payment.succeeded", "payment.needs_review"])
    payments.on(type, (event) => heard.push(event.type));
  await payments.start("acme", ORDER);
  await payments.start("acme", { ...ORDER, reference: "ORD-2" });

  const paid = request({ event: "paid", id: "p-ORD-1", sum: 2599 });
  const replies = await Promise.all(Array.from({ length: 8 }, () => payments.handleWebhook(paid)));
  assert.equal(replies.filter((reply) => reply.outcome === "applied").length, 1);
  await payments.handleWebhook(request({ event: "paid", id: "p-ORD-2", sum: 1 }));
  assert.deepEqual(heard, ["payment.succeeded", "payment.needs_review"]);
  assert.equal((await payments.get("ORD-2")).status, "held");
});
