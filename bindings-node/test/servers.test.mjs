// One behaviour, through each adapter on a real socket.

import assert from "node:assert/strict";
import { describe, test } from "node:test";

import { getRequestListener } from "@hono/node-server";
import { getConnInfo } from "@hono/node-server/conninfo";
import express from "express";
import express4 from "express4";
import Fastify from "fastify";
import { Hono } from "hono";
import { Payments } from "tillway";
import { paymentRoutes as expressRoutes } from "tillway/express";
import { paymentRoutes as fastifyRoutes } from "tillway/fastify";
import { paymentRoutes as fetchRoutes } from "tillway/fetch";

import { ledger, ORDER, serve } from "./support.mjs";

const formFields = () => ({ _csrf: "token" });
const passes = (method, token) => method !== "POST" || token === "token";
const SEARCH = { reference: "ORD-0", email: "buyer@example.com", _csrf: "token" };

const send = (origin, { rawBody: body, headers }, path = "/payments/webhooks/stripe") =>
  fetch(origin + path, { method: "POST", body, headers });
const search = (origin, fields, headers) =>
  fetch(`${origin}/payments/status`, {
    method: "POST",
    body: new URLSearchParams(fields),
    headers,
    redirect: "manual",
  });

const onExpress = (express) => (t, payments, trustProxy) => {
  const csrf = (request, response, next) =>
    passes(request.method, request.body._csrf) ? next() : response.sendStatus(403);
  const mark = (request, response, next) => (response.set("X-Route", "status"), next());
  const routes = expressRoutes(payments, { csrf, formFields, middleware: { status: [express.json(), mark] } });
  const app = express().set("trust proxy", trustProxy).use("/payments", routes).use(express.json());
  return serve(
    t,
    app.post("/payments/own", (request, response) => response.json(request.body)),
  );
};

/** Each has a CSRF check, marks the status route, and has a JSON route of its own. */
const SERVERS = {
  "Express 5": onExpress(express),
  "Express 4": onExpress(express4),
  Fastify(t, payments, trustProxy) {
    const csrf = async (request, reply) =>
      passes(request.method, request.body?._csrf) ? undefined : reply.code(403).send();
    const status = (request, reply, done) => (reply.header("X-Route", "status"), done());
    const app = Fastify({ trustProxy, forceCloseConnections: true });
    app.register(fastifyRoutes(payments, { csrf, formFields, middleware: { status }, schedule: true }), {
      prefix: "/payments",
    });
    app.post("/payments/own", async (request) => request.body);
    t.after(() => app.close());
    return app.listen({ host: "127.0.0.1", port: 0 });
  },
  Hono(t, payments, trustProxy) {
    const csrf = async (request, next) => {
      const token = new URLSearchParams(await request.clone().text()).get("_csrf");
      return passes(request.method, token) ? next() : new Response(null, { status: 403 });
    };
    const status = (request, next) => next().then((response) => (response.headers.set("X-Route", "status"), response));
    const remoteAddr = (request, c) =>
      trustProxy ? request.headers.get("X-Forwarded-For") : getConnInfo(c).remote.address;
    const routes = fetchRoutes(payments, { csrf, formFields, remoteAddr, middleware: { status } });
    const app = new Hono().post("/payments/own", async (c) => c.json(await c.req.json()));
    app.all("/payments/*", (c) => routes(c.req.raw, c));
    return serve(t, getRequestListener(app.fetch));
  },
};

for (const [name, start] of Object.entries(SERVERS)) {
  describe(name, () => {
    test("a webhook's bytes reach the ledger past the CSRF check, and other routes keep their parser", async (t) => {
      const { payments, paid } = ledger(t);
      const fulfilled = [];
      payments.on("payment.succeeded", async (event) => fulfilled.push(event.reference));
      const [origin, webhook] = [await start(t, payments, false), await paid()];
      assert.equal((await send(origin, webhook.with({ rawBody: `${webhook.rawBody} ` }))).status, 401);
      assert.equal((await send(origin, webhook)).status, 200);
      assert.equal((await send(origin, webhook, "/payments/webhooks/stripe/callback")).status, 200);
      assert.equal((await send(origin, webhook, "/payments/webhooks/other")).status, 404);
      assert.deepEqual(fulfilled, ["ORD-1"]);
      assert.deepEqual(await (await send(origin, webhook, "/payments/own")).json(), JSON.parse(webhook.rawBody));
    });

    test("the buyer is sent to the provider, and back to a page that passes through its middleware", async (t) => {
      const { simulator, payments } = ledger(t);
      const origin = await start(t, payments, false);
      const visit = (url, method) => fetch(url.replace("https://shop.example", origin), { method, redirect: "manual" });
      const payment = await payments.start("stripe", { ...ORDER, description: "Чай <b>" });
      assert.equal((await visit(payment.payUrl)).headers.get("Location"), payment.nextAction.url);

      await simulator.pay("stripe", payment.paymentId);
      const { queryString } = simulator.buyerReturn("stripe", payment.paymentId);
      const back = await visit(`${origin}/payments/return/stripe?${queryString}`);
      assert.deepEqual([back.headers.get("Location"), back.headers.get("X-Route")], [payment.statusUrl, null]);
      assert.ok((await payments.get("ORD-1")).isPaid);

      const page = await visit(payment.statusUrl);
      assert.deepEqual([page.status, page.headers.get("X-Route")], [200, "status"]);
      assert.match(await page.text(), /Чай &lt;b&gt;/);
      assert.equal((await visit(payment.statusUrl, "HEAD")).status, 200);
    });

    test("the buyer's forms carry the CSRF token, and are refused without it", async (t) => {
      const { payments } = ledger(t);
      const origin = await start(t, payments, false);
      const payment = await payments.start("stripe", { ...ORDER, customer: { email: SEARCH.email } });
      assert.match(await (await fetch(`${origin}/payments/status`)).text(), /name="_csrf" value="token"/);
      const fields = { ...SEARCH, reference: "ORD-1" };
      assert.equal((await search(origin, fields)).headers.get("Location"), payment.statusUrl);
      assert.equal((await search(origin, { ...fields, _csrf: "" })).status, 403);
      const body = new URLSearchParams({ ...fields, _csrf: "" });
      const respelt = await fetch(`${origin}/payments/%73tatus`, { method: "POST", body, redirect: "manual" });
      assert.ok([403, 404].includes(respelt.status));
    });

    test("the client's address follows the framework's proxy setting", async (t) => {
      for (const trustProxy of [true, false]) {
        const origin = await start(t, ledger(t).payments, trustProxy);
        const statuses = new Set();
        for (let n = 0; n < 25; n++) {
          statuses.add(
            (await search(origin, { ...SEARCH, reference: `R${n}` }, { "X-Forwarded-For": `192.0.2.${n}` })).status,
          );
        }
        assert.equal(statuses.has(429), !trustProxy);
      }
    });

    test("a body is read up to the ledger's limit", async (t) => {
      const origin = await start(t, ledger(t).payments, false);
      const statuses = [];
      for (const length of [2 ** 21, 2 ** 21 + 1, 2 ** 24])
        statuses.push((await send(origin, { rawBody: Buffer.alloc(length) })).status);
      assert.deepEqual(statuses, [401, 413, 413]);
    });
  });
}

test("Express says so when a parser has eaten a webhook, unless the bytes were kept", async (t) => {
  const { payments, paid } = ledger(t);
  const webhook = await paid();
  const behind = (parser) => {
    const explain = (error, request, response, next) =>
      error.code ? response.status(500).send(error.message) : next(error);
    return serve(t, express().use(parser).use("/payments", expressRoutes(payments)).use(explain));
  };
  const eaten = await send(await behind(express.json()), webhook);
  assert.match(await eaten.text(), /body parser has already read .* before express.json\(\)/);

  const keeping = express.json({ verify: (request, _, rawBody) => Object.assign(request, { rawBody }) });
  for (const parser of [express.raw({ type: "*/*" }), keeping, express.urlencoded()]) {
    assert.equal((await send(await behind(parser), webhook)).status, 200);
  }
  assert.equal((await search(await behind(express.urlencoded()), SEARCH)).status, 404);
});

test("the fetch handler says so when the body has been read, and needs to know where it is mounted", async (t) => {
  const request = new Request("https://shop.example/payments/webhooks/stripe", { method: "POST", body: "{}" });
  await request.json();
  await assert.rejects(fetchRoutes(ledger(t).payments)(request), { code: "body_consumed" });
  assert.throws(() => fetchRoutes(new Payments({})), /public_url/);
  const elsewhere = fetchRoutes(ledger(t).payments, { basePath: "/api/" });
  assert.equal((await elsewhere(new Request("https://shop.example/api/status"))).status, 200);
  assert.equal((await elsewhere(new Request("https://shop.example/payments/status"))).status, 404);
});

test("a misspelt route or option is refused", () => {
  for (const routes of [expressRoutes, fastifyRoutes, fetchRoutes]) {
    assert.throws(() => routes(new Payments({}), { middleware: { webhooks: [] } }), /webhooks is not one of webhook, /);
    assert.throws(() => routes(new Payments({}), { crsf: [] }), /crsf is not one of/);
  }
});
