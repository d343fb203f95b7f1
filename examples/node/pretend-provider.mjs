// The made-up provider of own-gateway.mjs, on loopback.

import { createHmac, randomUUID } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import { json } from "node:stream/consumers";

export async function startAcme() {
  const invoices = new Map();
  const server = createServer(async (request, response) => {
    const id = randomUUID();
    invoices.set(id, { ...(await json(request)), id });
    response.end(JSON.stringify({ id, url: `https://acme.example/pay/${id}` }));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const settings = {
    base_url: `http://127.0.0.1:${server.address().port}`,
    api_key: randomUUID(),
    webhook_secret: randomUUID(),
  };

  /** The buyer pays. Gives the webhook. */
  function pay(id) {
    const rawBody = JSON.stringify({ id: randomUUID(), type: "invoice.paid", invoice: invoices.get(id) });
    return {
      rawBody,
      headers: { "Acme-Signature": createHmac("sha256", settings.webhook_secret).update(rawBody).digest("hex") },
    };
  }
  return { settings, pay, stop: () => server.close() };
}
