// Tillway beside stripe-node. Prints name, ratio, target and detail for each row: medians of paired ratios.

import { execFileSync } from "node:child_process";
import { createHmac } from "node:crypto";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";

const PACKAGE = fileURLToPath(new URL("../../bindings-node/", import.meta.url));
const require = createRequire(PACKAGE);
const { WebhookInput, WebhookProcessor } = require("tillway");
const Stripe = require("stripe");

const SECRET = "whsec_benchmark";
const rawBody = readFileSync(new URL("../stripe-event.json", import.meta.url));
const time = Math.floor(Date.now() / 1000);
const headers = {
  host: "shop.example",
  "user-agent": "Stripe/1.0 (+https://stripe.com/docs/webhooks)",
  "content-type": "application/json; charset=utf-8",
  "content-length": String(rawBody.length),
  accept: "*/*; q=0.5, application/xml",
  "cache-control": "no-cache",
  "stripe-signature": `t=${time},v1=${createHmac("sha256", SECRET).update(`${time}.`).update(rawBody).digest("hex")}`,
};

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
const row = (name, ratio, target, detail) => console.log([name, ratio.toFixed(2), target, detail].join("\t"));

/** Each goes first in half of the pairs. */
const pairs = (count, ours, theirs) =>
  Array.from({ length: count }, (_, n) =>
    n % 2 ? { ours: ours(), theirs: theirs() } : { theirs: theirs(), ours: ours() },
  );

function throughput() {
  const processor = new WebhookProcessor({ gateways: { stripe: { webhook_secret: SECRET } } });
  function ours() {
    const context = processor.processSync(new WebhookInput({ rawBody, headers, providerId: "stripe" }));
    return context.eventType === "payment.succeeded" && context.reference !== null && context.amount;
  }
  function theirs() {
    const { type, data } = Stripe.webhooks.constructEvent(rawBody, headers["stripe-signature"], SECRET);
    return type === "payment_intent.succeeded" && data.object.metadata.reference !== null && data.object.amount;
  }
  const { amount } = JSON.parse(rawBody).data.object;
  const microseconds = (work) => () => {
    const start = performance.now();
    for (let done = 0; done < 2000; done++) if (work() !== amount) throw new Error("the webhook was misread");
    return (performance.now() - start) / 2;
  };
  const runs = pairs(111, microseconds(ours), microseconds(theirs)).slice(10);
  const [a, b] = ["ours", "theirs"].map((side) => median(runs.map((run) => run[side])).toFixed(1));
  row(
    "Node, processSync",
    median(runs.map((run) => run.theirs / run.ours)),
    ">= 1.5",
    `${a} µs against ${b} µs for constructEvent`,
  );
}

/** The clock starts just before the import, so Node's own start is in neither. */
function firstWebhook(type, load) {
  const fresh = (name, work) => () => {
    const source = `
      const [rawBody, headers, secret] = [Buffer.from(process.argv[1]), JSON.parse(process.argv[2]), "${SECRET}"];
      const start = process.hrtime.bigint();
      const library = ${load}("${name}");
      ${work}
      const ms = Number(process.hrtime.bigint() - start) / 1e6;
      const mb = process.memoryUsage.rss() / 2 ** 20;
      console.log(JSON.stringify({ ms, mb, amount }));`;
    const args = [`--input-type=${type}`, "--eval", source, rawBody.toString(), JSON.stringify(headers)];
    const result = JSON.parse(execFileSync(process.execPath, args, { cwd: PACKAGE }));
    if (!result.amount) throw new Error("the webhook was misread");
    return result;
  };
  const ours = fresh(
    "tillway",
    `const processor = new library.WebhookProcessor({ gateways: { stripe: { webhook_secret: secret } } });
    const { amount } = processor.processSync(new library.WebhookInput({ rawBody, headers, providerId: "stripe" }));`,
  );
  const theirs = fresh(
    "stripe",
    `const { amount } = (library.default ?? library).webhooks.constructEvent(rawBody, headers["stripe-signature"], secret).data.object;`,
  );
  const runs = pairs(22, ours, theirs).slice(1);
  for (const [key, name, target, unit] of [
    ["ms", "time", "<= 0.2", "ms"],
    ["mb", "memory", "< 1", "MB resident"],
  ]) {
    const [a, b] = ["ours", "theirs"].map((side) => median(runs.map((run) => run[side][key])).toFixed(1));
    const ratio = median(runs.map((run) => run.ours[key] / run.theirs[key]));
    row(
      `Node, ${load.replace("await ", "")} and first webhook, ${name}`,
      ratio,
      target,
      `${a} against ${b} ${unit} for stripe-node`,
    );
  }
}

throughput();
firstWebhook("module", "await import");
firstWebhook("commonjs", "require");
