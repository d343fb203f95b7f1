// Needs `make dist-node`.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { createServer } from "node:net";
import { delimiter, dirname, join } from "node:path";
import { createInterface } from "node:readline";
import { test } from "node:test";

import { ROOT, run, signed, STRIPE } from "../support.mjs";
import { blocksOf, install, runExample, runReadmeExample } from "./install.mjs";

const { version } = JSON.parse(readFileSync(join(ROOT, "bindings-node/package.json")));
const own = (name) => readFileSync(new URL(name, import.meta.url));

/** Lends the application packages that the checkout already has. */
function lend({ cwd }, ...names) {
  for (const name of names) {
    mkdirSync(dirname(join(cwd, "node_modules", name)), { recursive: true });
    symlinkSync(join(ROOT, "bindings-node/node_modules", name), join(cwd, "node_modules", name));
  }
}

async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

async function buyFrom(t, { cwd }, file) {
  const env = { ...process.env, PORT: await freePort() };
  const server = spawn(process.execPath, [file], { cwd, env, stdio: ["ignore", "pipe", "inherit"] });
  t.after(() => server.kill());
  const lines = createInterface(server.stdout)[Symbol.asyncIterator]();
  assert.equal((await lines.next()).value, "Listening");
  const checkout = await fetch(`http://127.0.0.1:${env.PORT}/checkout`, { method: "POST" });
  const [, action = ""] = /<form[^>]* action="([^"]*)"/.exec(await checkout.text()) ?? [];
  const paid = await fetch(new URL(action, checkout.url), {
    method: "POST",
    body: new URLSearchParams({ action: "pay" }),
  });
  assert.match(paid.url, /\/payments\/status\//);
  assert.match((await lines.next()).value, /^fulfil /);
}

test("the tarball, installed with no network, scripts or Rust", { timeout: 600_000 }, async (t) => {
  const folders = process.env.PATH.split(delimiter);
  const PATH = folders
    .filter((folder) => !existsSync(join(folder, "cargo")) || existsSync(join(folder, "npm")))
    .join(delimiter);
  const options = { flags: ["--offline", "--ignore-scripts"], env: { ...process.env, PATH } };
  const app = await install(t, join(ROOT, `dist/tillway-${version}.tgz`), options);

  await t.test("runs the README's example", () => runReadmeExample(app));

  await t.test("runs the examples of docs/node.md", async () => {
    for (const code of blocksOf("docs/node.md")) await runExample(app, code);
  });

  await t.test("has the command, with its exit codes", async () => {
    const command = join(app.cwd, "node_modules/.bin/tillway");
    assert.equal((await run(command, ["--version"])).stdout, `tillway ${version}\n`);
    await assert.rejects(run(command, ["--no-such-flag"]), { code: 2 });
  });

  await t.test("keeps memory flat over a million webhooks", async () => {
    app.write("memory.mjs", own("memory.mjs"));
    const [request, config] = [{ ...signed(undefined, 1), rawBody: signed().rawBody.toString() }, STRIPE];
    const growth = JSON.parse(await app.node("--expose-gc", "memory.mjs", JSON.stringify({ request, config })));
    assert.ok(growth.atOnce < 16 && growth.onThreads < 16, `it grew by ${JSON.stringify(growth)} MB`);
  });

  await t.test("has types that a strict program can use, from both kinds of module", async () => {
    lend(app, "@types/node", "@types/express", "express", "fastify", "hono", "@hono/node-server");
    for (const name of ["types.mts", "types.cts"]) app.write(name, own("types.ts"));
    const flags = ["--strict", "--noEmit", "--module", "node16", "--types", "node"];
    const tsc = join(ROOT, "bindings-node/node_modules/typescript/bin/tsc");
    assert.equal(await app.node(tsc, ...flags, "types.mts", "types.cts").catch((error) => error.stdout), "");
  });

  for (const code of blocksOf("docs/node-servers.md")) app.write(/^\/\/ (\S+)/.exec(code)[1], code);
  for (const file of ["express.mjs", "fastify.mjs", "hono.mjs"]) {
    await t.test(`takes a payment with ${file} of docs/node-servers.md`, (t) => buyFrom(t, app, file));
  }
  await t.test("serves a page from the Next.js route of docs/node-servers.md", async () => {
    const source = `const { GET } = await import("./app/payments/[...path]/route.js");
      console.log((await GET(new Request("http://shop.example/payments/status"), { params: {} })).status);`;
    assert.equal(await app.node("--input-type=module", "--eval", source), "200\n");
  });
});
