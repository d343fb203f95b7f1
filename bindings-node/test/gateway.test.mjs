import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { pathToFileURL } from "node:url";

import * as tillway from "tillway";
import { Config, ConfigError, DeclinedError, Gateway, PaymentError, Payments, PaymentMethodType } from "tillway";

import { api } from "../scripts/schema.mjs";
import { ORDER, simulate, temporaryFolder } from "./support.mjs";

function stripe(t) {
  const simulator = simulate(t, "stripe");
  return [new Gateway({ gateways: { stripe: simulator.config("stripe") } }, "stripe"), simulator];
}

test("a payment is created, paid and refunded, and the user's keys keep their case", async (t) => {
  const [gateway, simulator] = stripe(t);
  const metadata = { order_id: "1", cartId: "2" };
  const intent = await gateway.createPaymentIntent({ ...ORDER, metadata, receiptEmail: "buyer@example.com" });
  assert.deepEqual([intent.amount, intent.customerId, intent.receiptEmail], [2599, null, "buyer@example.com"]);
  assert.deepEqual([intent.metadata.order_id, intent.metadata.cartId], ["1", "2"]);
  assert.ok(Object.isFrozen(intent) && Object.isFrozen(intent.metadata));

  await simulator.pay("stripe", intent.id);
  const paid = await gateway.retrievePaymentIntent(intent.id);
  const refund = await gateway.createRefund(paid, { amount: 500 });
  assert.deepEqual([paid.status, refund.status, refund.amount], ["succeeded", "succeeded", 500]);
});

test("a result can be given back as an argument", async (t) => {
  const [gateway] = stripe(t);
  const customer = await gateway.createCustomer({ name: "A", address: { postalCode: "10115" } });
  const updated = await gateway.updateCustomer({ ...customer, name: "B" });
  assert.deepEqual([updated.id, updated.name, updated.address.postalCode], [customer.id, "B", "10115"]);
});

test("a decline is an Error of its own class, with the provider's codes and the caller's stack", async (t) => {
  const [gateway, simulator] = stripe(t);
  const { id: customerId } = await gateway.createCustomer();
  const paymentMethodId = simulator.testMethod("stripe", { kind: "declines", customerId });
  async function chargeTheBuyer() {
    await gateway.chargePaymentMethod({ ...ORDER, customerId, paymentMethodId });
  }
  const error = await chargeTheBuyer().catch((error) => error);
  assert.ok(error instanceof DeclinedError && error instanceof PaymentError && error instanceof Error);
  assert.deepEqual(
    [error.kind, error.providerCode, error.httpStatus, error.retryable],
    ["declined", "card_declined", 402, false],
  );
  assert.match(error.stack, /^DeclinedError: .*chargeTheBuyer/s);
});

test("each kind of error has a class", () => {
  const classes = Object.values(tillway).filter((value) => value.prototype instanceof PaymentError);
  const kinds = api.$defs.ErrorKind.oneOf.map((kind) => kind.const);
  assert.deepEqual(classes.map((Class) => new Class("").code).sort(), kinds.sort());
});

test("an amount that is no safe integer never reaches the provider", async (t) => {
  const [gateway, simulator] = stripe(t);
  await assert.rejects(gateway.createPaymentIntent({ ...ORDER, amount: 25.99 }), /minor units.* not a float/);
  for (const amount of [NaN, Infinity, 2 ** 53, 2n ** 53n, "2599", 0.5]) {
    await assert.rejects(gateway.createRefund("pi_1", { amount }), {
      name: "InvalidRequestError",
      code: "invalid_amount",
    });
  }
  assert.deepEqual(simulator.exchanges("stripe"), []);
});

test("what would pass for a refund of everything is refused", async (t) => {
  const [gateway, simulator] = stripe(t);
  await assert.rejects(gateway.createRefund("pi_1", 500), /must be an object/);
  await assert.rejects(gateway.createRefund("pi_1", { amout: 500 }), /no field named amout; the fields are amount/);
  await assert.rejects(gateway.createRefund("pi_1", { idempotency_key: "k" }), /did you mean idempotencyKey/);
  await assert.rejects(gateway.createRefund("pi_1", { payment: "pi_2" }), /no field named payment/);
  await assert.rejects(gateway.createRefund("pi_1", new Map([["amount", 500]])), /not a Map/);
  await assert.rejects(gateway.createRefund("pi_1", new URLSearchParams("amount=500")), /not a URLSearchParams/);
  await assert.rejects(gateway.createRefund("pi_1", new FormData()), /not a FormData/);
  await assert.rejects(gateway.createRefund("pi_1", Object(500)), /not a Number/);
  await assert.rejects(gateway.createRefund("pi_1", { metadata: new Headers({ a: "1" }) }), /not a Headers/);
  await assert.rejects(gateway.createRefund("pi_1", Promise.resolve({ amount: 500 })), /await/);
  await assert.rejects(gateway.createRefund("pi_1", { options: { amount: NaN } }), /must not be NaN/);
  assert.deepEqual(simulator.exchanges("stripe"), []);
});

test("an amount that an object inherits, or has a getter for, is not a refund of everything", async (t) => {
  const [gateway, simulator] = stripe(t);
  const { id } = await gateway.createPaymentIntent(ORDER);
  await simulator.pay("stripe", id);
  class Claim {
    get amount() {
      return 500;
    }
  }
  for (const claim of [new Claim(), Object.create({ amount: 500 })]) {
    assert.equal((await gateway.createRefund(id, claim)).amount, 500);
  }
});

test("a gateway says what it can do", async () => {
  const gateway = new Gateway({ gateways: { cards: { driver: "stripe", entities: ["payment"] } } });
  const { webhooks } = gateway.capabilities();
  assert.deepEqual([gateway.name, gateway.driver, gateway.supports("create_refund")], ["cards", "stripe", true]);
  assert.equal([...webhooks].length, webhooks.length);
  assert.equal(webhooks.unsupportedResultFor("payment.succeeded", "payment"), null);
  assert.equal(
    webhooks.unsupportedResultFor("payment.refunded", "refund", "charge.refunded").status,
    "unsupported_event",
  );
  await assert.rejects(new Gateway({ gateways: { manual: {} } }).createCustomer(), { name: "UnsupportedError" });
  assert.deepEqual(
    [PaymentMethodType.all(), PaymentMethodType.isValid("cash")],
    [["card", "paypal", "sepa_debit"], false],
  );
});

test("a config is data, a file or a Config", (t) => {
  const file = join(temporaryFolder(t), "tillway.toml");
  writeFileSync(file, '[gateways.cards]\ndriver = "${TILLWAY_TEST_DRIVER}"\n');
  process.env.TILLWAY_TEST_DRIVER = "stripe";
  for (const source of [file, pathToFileURL(file), new Config(file)]) {
    assert.equal(new Gateway(source, "cards").driver, "stripe");
  }
  assert.throws(() => new Config({ gateways: { stripe: { api_kye: "x" } } }), {
    name: "ConfigError",
    message: /api_key/,
  });
  assert.throws(() => new Gateway(undefined), ConfigError);
  assert.throws(() => new Payments({ database: process.env.TILLWAY_TEST_UNSET }), /database.*blank/);
});

test("amounts and signatures have helpers", () => {
  const { formatAmount, fromDecimal, hmac, toDecimal, verifyHmac } = tillway;
  assert.deepEqual(
    [toDecimal(2599, "USD"), fromDecimal("500", "JPY"), formatAmount(127899, "MYR")],
    ["25.99", 500, "1,278.99 MYR"],
  );
  assert.throws(() => toDecimal(25.99, "USD"), { code: "invalid_amount" });
  assert.throws(() => fromDecimal("25.999", "USD"), PaymentError);
  // RFC 4231, test case 2.
  const signature = "5bdcc146bf60754e6a042426089575c75a003f089d2739839dec58b964ec3843";
  assert.equal(hmac("sha256", "Jefe", Buffer.from("what do ya want for nothing?")), signature);
  const verdicts = [signature, signature.slice(2), undefined].map((given) =>
    verifyHmac("sha256", "Jefe", "what do ya want for nothing?", given),
  );
  assert.deepEqual(verdicts, [true, false, false]);
});
