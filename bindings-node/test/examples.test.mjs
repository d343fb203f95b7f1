import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { test } from "node:test";

import { ROOT, run } from "./support.mjs";

test("the gateway written in JavaScript fulfils its order once", async () => {
  const { stdout } = await run(process.execPath, [join(ROOT, "examples/node/own-gateway.mjs")]);
  assert.deepEqual(stdout.trim().split("\n"), ["rejected", "fulfil ORD-1", "applied", "duplicate"]);
});

test("the Express shop", async (t) => {
  const env = { ...process.env, PORT: "0" };
  const shop = spawn(process.execPath, [join(ROOT, "examples/express-shop/server.mjs")], {
    env,
    stdio: ["ignore", "pipe", "inherit"],
  });
  t.after(() => shop.kill());
  const [line] = await Promise.race([once(shop.stdout, "data"), once(shop, "exit")]);
  const [, origin] = /^Listening on (\S+)/.exec(line);
  const post = (url, fields) => fetch(url, { method: "POST", body: new URLSearchParams(fields) });

  await t.test("starts a payment with each gateway that it offers", async () => {
    const cart = await (await fetch(origin)).text();
    const gateways = [...cart.matchAll(/<option value="(\w+)"/g)].map(([, name]) => name);
    assert.ok(gateways.length >= 14 && gateways.includes("manual"));
    for (const gateway of gateways) {
      const response = await post(`${origin}/checkout`, { gateway });
      const page = await response.text();
      assert.equal(response.status, 200, `${gateway}: ${page}`);
      assert.doesNotMatch(cart + page, /<script>alert/);
    }
    assert.equal((await post(`${origin}/checkout`, { gateway: "other" })).status, 400);
  });

  await t.test("fulfils an order once", async () => {
    const checkout = await post(`${origin}/checkout`, { gateway: "stripe" });
    const [, action] = /<form[^>]* action="([^"]*)"/.exec(await checkout.text()) ?? ["", ""];
    const order = await post(new URL(action, checkout.url), { action: "pay" });
    assert.match(order.url, /\/orders\/\d+$/);
    assert.match(await order.text(), /id="status">succeeded<.*id="fulfilled">1</s);
  });
});
