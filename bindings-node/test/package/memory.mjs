// Prints by how many MB the process grows, once it is warm, over many webhooks.

import assert from "node:assert/strict";

import { Config, WebhookInput, WebhookProcessor, WebhookValidationResult } from "tillway";

const { request, config } = JSON.parse(process.argv[2]);
const refused = { ...request, headers: {} };

async function growth(rounds, round) {
  const sizes = [];
  for (let done = 0; done < rounds; done++) {
    await round();
    globalThis.gc();
    sizes.push(process.memoryUsage.rss() / 2 ** 20);
  }
  return Math.round(Math.min(...sizes.slice(-3)) - Math.min(...sizes.slice(3, 6)));
}

// Nothing here lets the event loop turn, so nothing may count on a finaliser.
const processor = new WebhookProcessor(config);
const atOnce = await growth(20, () => {
  for (let done = 0; done < 50_000; done++) {
    const context = processor.processSync(new WebhookInput(done % 10 ? request : refused), { now: 1 });
    assert.equal(context.status, done % 10 ? "processed" : "validation_failed");
    if (done % 100 === 1) assert.ok(context.paymentId && context.rawData.payload);
  }
});

// A validator takes each webhook to a thread, back to JavaScript, and there again.
const validator = { providerId: () => "stripe", validate: async () => WebhookValidationResult.success() };
const threaded = new WebhookProcessor(new Config(config, { validators: [validator] }));
const onThreads = await growth(20, async () => {
  for (let done = 0; done < 250; done++) {
    const contexts = await Promise.all(Array.from({ length: 10 }, () => threaded.process(request, { now: 1 })));
    assert.ok(contexts.every(({ status }) => status === "processed"));
  }
});

console.log(JSON.stringify({ atOnce, onThreads }));
