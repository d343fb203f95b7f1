// How the package behaves as a guest in a Node.js process.

import assert from "node:assert/strict";
import { lookup } from "node:dns/promises";
import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { createRequire } from "node:module";
import { join } from "node:path";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { Worker } from "node:worker_threads";

import { buildSync } from "esbuild";
import * as tillway from "tillway";

import { ORDER, ROOT, runModule, serve, temporaryFolder } from "./support.mjs";

const require = createRequire(import.meta.url);

test("import and require give the same classes", () => {
  const required = require("tillway");
  assert.deepEqual(Object.keys(tillway), [...Object.keys(required), "default"].sort());
  for (const name of Object.keys(required)) assert.equal(tillway[name], required[name]);
  assert.equal(tillway.version, require("tillway/package.json").version);
});

test("with 64 calls stalled on a provider, timers, fs and DNS still run", async (t) => {
  const stalled = [];
  const origin = await serve(t, (_, response) => stalled.push(response));
  const gateway = new tillway.Gateway({ gateways: { stripe: { api_key: "sk_test_example", base_url: origin } } });
  let settled = 0;
  const calls = Array.from({ length: 64 }, (_, n) => gateway.retrieveCustomer(`cus_${n}`).finally(() => settled++));
  while (stalled.length < 64 && !settled) await sleep(5);

  await Promise.all([readFile(new URL(import.meta.url)), lookup("localhost"), sleep(10)]);
  assert.equal(settled, 0);
  for (const response of stalled) response.end(JSON.stringify({ id: response.req.url.split("/").pop() }));
  assert.deepEqual(
    (await Promise.all(calls)).map(({ id }) => id),
    calls.map((_, n) => `cus_${n}`),
  );
});

test("more callbacks than there are threads can each make a call of their own", async () => {
  const manual = new tillway.Gateway({ gateways: { manual: {} } });
  let [waiting, release] = [0];
  const everyone = new Promise((resolve) => (release = resolve));
  class Nested {
    async createCheckout() {
      if (++waiting === 600) release();
      await everyone;
      return manual.createCheckout(ORDER);
    }
  }
  const gateway = new tillway.Gateway(
    new tillway.Config({ gateways: { nested: {} } }, { drivers: { nested: Nested } }),
  );
  const intents = await Promise.all(Array.from({ length: 600 }, () => gateway.createCheckout(ORDER)));
  assert.equal(intents.filter(({ amount }) => amount === 2599).length, 600);
});

test("a call keeps the process alive, and an idle instance does not", async (t) => {
  const printed = await runModule(`
    import { Payments, setLogger, Simulator } from "tillway";
    setLogger({ warn() {} });
    const simulator = new Simulator({ providers: ["stripe"] });
    globalThis.payments = new Payments({
      database: ${JSON.stringify(`sqlite:${join(temporaryFolder(t), "tillway.db")}`)},
      public_url: "https://shop.example/payments",
      gateways: { stripe: simulator.config("stripe") },
    });
    payments.on("*", () => {}).schedule();
    simulator.inject("stripe", { kind: { type: "delay", millis: 200 } });
    payments.start(${JSON.stringify(ORDER)}).then((payment) => console.log(payment.status));
  `);
  assert.match(printed, /^requires_/);
});

test("an instance whose listener refers to it is still collected", async () => {
  const source = `
    import { Payments } from "tillway";
    import { setTimeout as sleep } from "node:timers/promises";
    const weak = ((payments) => new WeakRef(payments.on("*", () => payments)))(new Payments({}));
    for (let tries = 0; tries < 3; tries++) await sleep(1).then(() => gc());
    console.log(weak.deref());
  `;
  assert.equal(await runModule(source, { flags: ["--expose-gc"] }), "undefined");
});

test("a worker can be stopped in the middle of a call", async () => {
  const source = `
    const { Config, Gateway } = require(${JSON.stringify(require.resolve("tillway"))});
    class Stuck {
      createCheckout() {
        require("node:worker_threads").parentPort.postMessage("asked");
        return (globalThis.never = new Promise(() => {}));
      }
    }
    new Gateway(new Config({ gateways: { stuck: {} } }, { drivers: { stuck: Stuck } })).createCheckout(${JSON.stringify(ORDER)});
  `;
  const worker = new Worker(source, { eval: true });
  assert.deepEqual(await once(worker, "message"), ["asked"]);
  await worker.terminate();
  assert.equal((await new tillway.Gateway({ gateways: { manual: {} } }).createCheckout(ORDER)).amount, 2599);
});

test("a panic in the core is an ordinary exception", () => {
  // The package does not export the way to ask for one, so its private module is loaded beside the addon.
  const entryPoints = [join(ROOT, "bindings-node/src/target.ts")];
  const { text } = buildSync({ entryPoints, bundle: true, platform: "node", write: false }).outputFiles[0];
  const module = {};
  new Function("module", "require", "__dirname", text)(module, require, join(ROOT, "bindings-node/lib"));
  assert.throws(() => module.exports.callFunction("_panic", {}), { name: "InternalError", code: "panic" });
  assert.equal(tillway.toDecimal(1, "USD"), "0.01");
});
