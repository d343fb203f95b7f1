import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";

import { WebhookInput, WebhookProcessor } from "tillway";

import { ROOT, serve } from "./support.mjs";

const FOLDER = join(ROOT, "tests/conformance/webhooks");
const camel = (name) => name.replace(/_(.)/g, (_, letter) => letter.toUpperCase());

function reply(routes, request, response) {
  const [path] = request.url.split("?");
  const route = routes.find((route) => route.method === request.method && route.path === path);
  const { status, headers, body } = route ?? { status: 404, body: "" };
  if (typeof body !== "string") response.setHeader("Content-Type", "application/json");
  request
    .resume()
    .on("end", () => response.writeHead(status, headers).end(typeof body === "string" ? body : JSON.stringify(body)));
}

for (const file of readdirSync(FOLDER)) {
  test(file, async (t) => {
    let routes;
    const origin = await serve(t, (request, response) => reply(routes, request, response));
    const fillIn = (value) => JSON.parse(JSON.stringify(value ?? null).replaceAll("{api}", origin));
    const cases = JSON.parse(readFileSync(join(FOLDER, file), "utf8"));
    assert.ok(cases.length > 0);

    for (const { name, provider, config, now, input: given, api, expect } of cases) {
      routes = fillIn(api);
      const { raw_body_base64: base64, ...fields } = given;
      const input = new WebhookInput({
        providerId: provider,
        rawBody: base64 && Buffer.from(base64, "base64"),
        ...Object.fromEntries(Object.entries(fields).map(([key, value]) => [camel(key), value])),
        headers: fillIn(given.headers),
      });
      const processor = new WebhookProcessor({ gateways: { [provider]: fillIn(config) } });
      const contexts = api ? [] : [processor.processSync(input, { now })];
      for (const context of [...contexts, await processor.process(input, { now })]) {
        const answer = Object.fromEntries(Object.keys(expect).map((key) => [key, context[camel(key)]]));
        assert.deepEqual({ name, ...answer }, { name, ...expect });
      }
    }
  });
}
