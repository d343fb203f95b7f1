// A gateway written in JavaScript, for a made-up provider, with the ledger's guarantees.

import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

import {
  Config,
  ConfigError,
  fromDecimal,
  InvalidRequestError,
  Payments,
  toDecimal,
  verifyHmac,
  WebhookCapabilities,
  WebhookProcessingResult,
  WebhookValidationResult,
} from "tillway";

import { startAcme } from "./pretend-provider.mjs";

/** @implements {import("tillway").Driver} */
class AcmeDriver {
  capabilities = { webhooks: WebhookCapabilities.supporting("payment.succeeded") };
  #settings;

  constructor(settings) {
    if (!settings.api_key || !settings.webhook_secret) throw new ConfigError("acme needs api_key and webhook_secret");
    this.#settings = settings;
  }

  async createCheckout({ amount, currency, reference, idempotencyKey }) {
    const response = await fetch(`${this.#settings.base_url}/invoices`, {
      method: "POST",
      headers: { Authorization: `Bearer ${this.#settings.api_key}`, "Idempotency-Key": idempotencyKey },
      body: JSON.stringify({ total: toDecimal(amount, currency), currency, reference }),
      signal: AbortSignal.timeout(30_000),
    });
    // Only a refusal proves that nothing happened. Any other exception counts as an unknown outcome.
    if (response.status === 400) throw new InvalidRequestError("Acme refused the invoice", { httpStatus: 400 });
    if (!response.ok) throw new Error(`Acme answered ${response.status}`);
    const { id, url } = await response.json();
    return { id, status: "requires_action", amount, currency, nextAction: { type: "redirect", url } };
  }

  validate(input) {
    return verifyHmac("sha256", this.#settings.webhook_secret, input.rawBody, input.getHeader("Acme-Signature")[0])
      ? WebhookValidationResult.success()
      : WebhookValidationResult.failure({ code: "acme_signature_mismatch", message: "the signature is wrong" });
  }

  process(input) {
    const { id, type, invoice } = JSON.parse(input.rawBody.toString());
    if (type !== "invoice.paid") return WebhookProcessingResult.unknownEvent(type);
    return WebhookProcessingResult.processed({
      eventType: "payment.succeeded",
      providerEventType: type,
      eventId: id,
      paymentId: invoice.id,
      amount: fromDecimal(invoice.total, invoice.currency),
      currency: invoice.currency,
    });
  }
}

const acme = await startAcme();
const folder = mkdtempSync(join(tmpdir(), "acme-"));
const settings = {
  database: `sqlite:${join(folder, "tillway.db")}`,
  public_url: "https://shop.example/payments",
  gateways: { acme: acme.settings },
};
const payments = new Payments(new Config(settings, { drivers: { acme: AcmeDriver } }));
payments.on("payment.succeeded", ({ payment }) => console.log(`fulfil ${payment.reference}`));

const payment = await payments.start("acme", { reference: "ORD-1", amount: 2599, currency: "USD" });
const webhook = { ...acme.pay(payment.paymentId), providerId: "acme" };
for (const request of [{ ...webhook, headers: {} }, webhook, webhook]) {
  console.log((await payments.handleWebhook(request)).outcome);
}

acme.stop();
rmSync(folder, { recursive: true });
