import assert from "node:assert/strict";
import { AsyncLocalStorage } from "node:async_hooks";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";

import { setLogger } from "tillway";

import { ledger, ORDER } from "./support.mjs";

function logged(t) {
  const lines = [];
  setLogger(
    Object.fromEntries(["info", "warn", "error"].map((level) => [level, (line) => lines.push(`${level} ${line}`)])),
  );
  t.after(() => setLogger(null));
  return lines;
}

test("a payment is fulfilled once, and refunded", async (t) => {
  const { simulator, payments } = ledger(t);
  const fulfilled = [];
  payments.on("payment.succeeded", async ({ payment }) => {
    await sleep(20);
    fulfilled.push((await payments.get(payment.reference)).status);
  });

  const payment = await payments.start("stripe", { ...ORDER, customer: { email: "buyer@example.com" } });
  assert.deepEqual([payment.nextAction.type, payment.isOpen, payment.isPaid], ["redirect", true, false]);
  assert.equal(payment.nextAction.redirectToUrl.url, payment.nextAction.url);
  assert.equal((await payments.start({ ...ORDER, customer: { email: "buyer@example.com" } })).id, payment.id);

  const webhooks = await simulator.pay("stripe", payment.paymentId);
  for (const webhook of webhooks) assert.equal((await payments.handleWebhook(webhook)).status, 200);
  assert.equal((await payments.handleWebhook(webhooks.at(-1))).outcome, "duplicate");
  assert.deepEqual(fulfilled, ["succeeded"]);

  assert.equal((await payments.refund("ORD-1", { amount: 500 })).amount, 500);
  const { status, refundedAmount, isPaid } = await payments.get("ORD-1");
  assert.deepEqual([status, refundedAmount, isPaid], ["partially_refunded", 500, true]);
  assert.equal(simulator.books("stripe")[0].refunded, 500);
  await assert.rejects(payments.get("ORD-2"), { code: "not_found" });
  assert.equal(await payments.find("ORD-2"), null);
});

test("a listener that rejects gets the same event again", async (t) => {
  const { payments, paid } = ledger(t);
  const [lines, seen] = [logged(t), []];
  const failures = [new Error("the warehouse is down"), undefined, Object.create(null)];
  payments.on("payment.succeeded", async (event) => {
    seen.push(event.id);
    if (failures.length) throw failures.shift();
  });
  const webhook = await paid();
  const statuses = [];
  for (let sent = 0; sent < 5; sent++) statuses.push((await payments.handleWebhook(webhook)).status);
  assert.deepEqual(statuses, [500, 500, 500, 200, 200]);
  assert.deepEqual([seen.length, new Set(seen).size], [4, 1]);
  assert.match(lines.join("\n"), /error a listener for payment.succeeded failed: Error: the warehouse is down\n\s+at /);
});

test("a generator, whose body would never run, is no listener", async (t) => {
  const { payments, paid } = ledger(t);
  logged(t);
  for (const generator of [function* () {}, async function* () {}]) {
    assert.throws(() => payments.on("payment.succeeded", generator), /no generator/);
  }
  payments.on("payment.succeeded", () => (function* () {})());
  assert.equal((await payments.handleWebhook(await paid())).outcome, "listener_failed");
});

test("a listener is outside the request's async context, and a log line is inside it", async (t) => {
  const { payments, paid } = ledger(t);
  const [transaction, seen] = [new AsyncLocalStorage(), new Set()];
  payments.on("payment.succeeded", () => seen.add(`listener in ${transaction.getStore()}`));
  const webhook = await paid();
  setLogger({ info: () => seen.add(`log in ${transaction.getStore()}`) });
  t.after(() => setLogger(null));
  await transaction.run("request", () => payments.handleWebhook(webhook));
  assert.deepEqual([...seen].sort(), ["listener in undefined", "log in request"]);
});

test("a refused webhook is a notice and a log line, with no secret", async (t) => {
  const { simulator, payments, paid } = ledger(t);
  const [lines, notices] = [logged(t), []];
  payments.on("webhook.verification_failed", (notice) => notices.push(notice));
  const reply = await payments.handleWebhook((await paid()).with({ rawBody: Buffer.from([0xff, 0]) }));
  assert.deepEqual([reply.status, reply.outcome], [401, "rejected"]);
  assert.deepEqual([notices[0].reason, notices[0].correlationId], ["stripe_signature_mismatch", reply.correlationId]);
  assert.ok(lines.some((line) => line.startsWith("warn") && line.includes(reply.correlationId)));
  assert.ok(!lines.join().includes(simulator.config("stripe").webhook_secret));
});

test("a logger that throws or rejects fails nothing", async (t) => {
  const { payments, paid } = ledger(t);
  setLogger({ info: async () => assert.fail(), debug: assert.fail });
  t.after(() => setLogger(null));
  assert.equal((await payments.handleWebhook(await paid())).outcome, "applied");
});

test("a misspelt event is refused", (t) => {
  const { payments } = ledger(t);
  assert.throws(() => payments.on("payment.succeded", () => {}), {
    code: "unknown_event_type",
    message: /payment.succeeded/,
  });
  assert.throws(() => payments.on("payment.succeeded"), /must be a function/);
});

test("the schedule finds a payment whose webhook was lost", async (t) => {
  const { payments, paid } = ledger(t, { reconcile_min_age_seconds: 1 });
  const heard = new Promise((resolve) => payments.on("payment.succeeded", resolve));
  await paid();
  const [schedule, alive] = [payments.schedule({ everySeconds: 1 }), setTimeout(() => {}, 60_000)];
  assert.equal((await heard).payment.reference, "ORD-1");
  clearTimeout(alive);
  await schedule.stop();
  assert.throws(() => payments.schedule({ everySeconds: NaN }), /everySeconds/);
});
