// It is only compiled, against the installed package.

import express from "express";
import Fastify from "fastify";
import { type Context, Hono } from "hono";
import {
  Config,
  DeclinedError,
  type Driver,
  Gateway,
  type PaymentIntentInit,
  type PaymentRequest,
  Payments,
  type PaymentStatus,
  Simulator,
  WebhookInput,
  WebhookProcessor,
} from "tillway";
import { paymentRoutes as expressRoutes } from "tillway/express";
import { paymentRoutes as fastifyRoutes } from "tillway/fastify";
import { paymentRoutes as fetchRoutes } from "tillway/fetch";

class Acme implements Driver {
  readonly capabilities = { operations: ["partial_refund"] } as const;

  constructor(readonly settings: { api_key: string }) {}

  async createCheckout({ amount }: PaymentRequest): Promise<PaymentIntentInit> {
    return { id: "1", status: "requires_action", amount };
  }
}

export async function use(request: express.Request): Promise<unknown[]> {
  await using simulator = new Simulator();
  const gateways = { stripe: simulator.config("stripe"), acme: { api_key: process.env.KEY } };
  const config = new Config({ gateways }, { drivers: { acme: Acme } });
  const payments = new Payments(config)
    .on("payment.succeeded", (event) => event.payment.reference)
    .on("subscription.*", (event) => event.payment?.isPaid)
    .on("webhook.unmatched", (notice) => notice.headers);
  const status: PaymentStatus = (await payments.start("stripe", { reference: "1", amount: 1 })).status;

  const gateway = new Gateway(config, "stripe");
  await gateway.createRefund(await gateway.retrievePaymentIntent("pi_1"), { amount: 1 });
  await gateway.updateCustomer({ ...(await gateway.createCustomer()), name: "B" });
  const input = new WebhookInput({ rawBody: Buffer.alloc(0), headers: request.headers, remoteAddr: request.ip });
  const context = new WebhookProcessor("tillway.toml").processSync(input.with({ headers: new Headers() }));
  const amount: number | null = context.amount;

  express().use("/payments", expressRoutes(payments, { csrf: express.json(), formFields: ({ path }) => ({ path }) }));
  Fastify().register(fastifyRoutes(payments, { middleware: { pay: async () => undefined } }), { prefix: "/payments" });
  const routes = fetchRoutes<Context>(payments, { remoteAddr: (_, c) => c.req.header("X-Real-IP") });
  new Hono().all("/payments/*", (c) => routes(c.req.raw, c));

  // @ts-expect-error: there is no such event
  payments.on("payment.succeded", () => undefined);
  // @ts-expect-error: an amount is required
  await payments.start("stripe", { reference: "1" });
  // @ts-expect-error: an amount is a number
  await payments.refund("1", { amount: "5.00" });
  // @ts-expect-error: a context cannot be changed
  context.status = "processed";
  // @ts-expect-error: a body is not parsed
  new WebhookInput({ rawBody: { id: "evt_1" } });
  return [status, amount, new DeclinedError("no").declineCode];
}
