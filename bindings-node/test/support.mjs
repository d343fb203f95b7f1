import { execFile } from "node:child_process";
import { createHmac } from "node:crypto";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";

import { Payments, Simulator } from "tillway";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const ORDER = { reference: "ORD-1", amount: 2599, currency: "USD" };
export const SECRET = "whsec_example";
export const STRIPE = { gateways: { stripe: { webhook_secret: SECRET } } };
export const EVENT = readFileSync(join(ROOT, "bench/stripe-event.json"));

export const run = promisify(execFile);

/** Runs a module in a process of its own, which must end by itself, and gives what it printed. */
export async function runModule(source, { flags = [], timeout = 120_000 } = {}) {
  const options = { cwd: join(ROOT, "bindings-node"), timeout };
  return (await run(process.execPath, [...flags, "--input-type=module", "--eval", source], options)).stdout.trim();
}

/** The fields of a webhook that Stripe has signed. */
export function signed(rawBody = EVENT, time = Math.floor(Date.now() / 1000)) {
  const signature = createHmac("sha256", SECRET).update(`${time}.`).update(rawBody).digest("hex");
  return { rawBody, headers: { "Stripe-Signature": `t=${time},v1=${signature}` }, providerId: "stripe" };
}

export function temporaryFolder(t) {
  const folder = mkdtempSync(join(tmpdir(), "tillway-"));
  t.after(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export function simulate(t, ...providers) {
  const simulator = new Simulator({ providers });
  t.after(() => simulator.close());
  return simulator;
}

/** A ledger of its own, over a simulated Stripe. */
export function ledger(t, settings = {}) {
  const simulator = simulate(t, "stripe");
  const payments = new Payments({
    database: `sqlite:${join(temporaryFolder(t), "tillway.db")}`,
    public_url: "https://shop.example/payments",
    gateways: { stripe: simulator.config("stripe") },
    ...settings,
  });
  /** Starts and pays an order, and gives the first webhook about that. */
  const paid = async (order = ORDER) => {
    const payment = await payments.start("stripe", order);
    const webhooks = await simulator.pay("stripe", payment.paymentId);
    return webhooks.find((webhook) => JSON.parse(webhook.rawBody).type === "checkout.session.completed");
  };
  return { simulator, payments, paid };
}

/** Serves on loopback until the test ends, and gives the origin. */
export async function serve(t, listener) {
  const server = createServer(listener).listen(0, "127.0.0.1");
  await once(server, "listening");
  t.after(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}`;
}
