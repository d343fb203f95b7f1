// A shop that sells one thing, through every simulated provider. Start it with `make shop-express`.

import { randomInt } from "node:crypto";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

import express from "express";
import { PaymentError, Payments, setLogger, Simulator } from "tillway";
import { paymentRoutes } from "tillway/express";

import { BUYER, priceAt, PRODUCT } from "./catalogue.mjs";
import { cartPage, errorPage, orderPage } from "./pages.mjs";

const app = express();
const server = app.listen(Number(process.env.PORT ?? 3000), "127.0.0.1");
await once(server, "listening");
const origin = `http://127.0.0.1:${server.address().port}`;

// The orders are kept in memory, so the ledger lasts only as long as they do.
const orders = new Map();
const folder = mkdtempSync(join(tmpdir(), "express-shop-"));
process.on("exit", () => rmSync(folder, { recursive: true, force: true }));
for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => process.exit());

const simulator = new Simulator();
simulator.connect(`${origin}/payments`);
setLogger({ warn: console.warn, error: console.error });

const payments = new Payments({
  database: `sqlite:${join(folder, "tillway.db")}`,
  public_url: `${origin}/payments`,
  success_url: `${origin}/orders/{reference}`,
  shop_name: "Express shop",
  gateways: {
    ...Object.fromEntries(simulator.providers().map((name) => [name, simulator.config(name)])),
    manual: { message: "Transfer {amount}, and quote {reference}.", bank_details: { IBAN: "XX00 0000 0000 0000" } },
  },
});

payments.on("payment.succeeded", ({ payment }) => {
  const order = orders.get(payment.reference);
  // An event can come again, so the order itself says whether the work is done.
  if (order && !order.paid) Object.assign(order, { paid: true, fulfilled: order.fulfilled + 1 });
});
payments.schedule();

// Before any body parser: a signature covers the request's exact bytes.
app.use("/payments", paymentRoutes(payments));

app.get("/", (request, response) => {
  response.send(cartPage(payments.config.gateways));
});

app.post("/checkout", express.urlencoded(), async (request, response) => {
  const gateway = String(request.body?.gateway);
  // Digits alone suit every provider.
  const reference = String(randomInt(1e8, 1e9));
  orders.set(reference, { paid: false, fulfilled: 0 });
  try {
    const payment = await payments.start(gateway, {
      reference,
      ...priceAt(gateway),
      description: PRODUCT,
      customer: BUYER,
    });
    response.redirect(303, payment.payUrl);
  } catch (error) {
    if (!(error instanceof PaymentError)) throw error;
    response.status(400).send(errorPage(error.message));
  }
});

app.get("/orders/:reference", async (request, response) => {
  const order = orders.get(request.params.reference);
  const payment = order && (await payments.find(request.params.reference));
  if (payment) response.send(orderPage(order, payment));
  else response.status(404).send(errorPage("There is no such order."));
});

console.log(`Listening on ${origin}`);
