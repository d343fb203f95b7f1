// Installs the package outside the checkout, as a user would.

import assert from "node:assert/strict";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";

import { ROOT, run, temporaryFolder } from "../support.mjs";

export const blocksOf = (page) =>
  [...readFileSync(join(ROOT, page), "utf8").matchAll(/^```(?:js|javascript)\n(.*?)^```/gms)].map(([, code]) => code);

export async function install(t, source, { flags = [], env = process.env } = {}) {
  const cwd = temporaryFolder(t);
  function write(name, text) {
    mkdirSync(dirname(join(cwd, name)), { recursive: true });
    writeFileSync(join(cwd, name), text);
  }
  write("package.json", JSON.stringify({ private: true, type: "module" }));
  await run("npm", ["install", "--no-audit", "--no-fund", ...flags, source], { cwd, env });
  const node = async (...args) => (await run(process.execPath, args, { cwd, env })).stdout;
  return { cwd, write, node };
}

/** Runs an example. Where a `console.log` has a comment, that line must be printed. */
export async function runExample({ write, node }, code) {
  write("example.mjs", code);
  const printed = (await node("example.mjs")).trim();
  assert.notEqual(printed, "");
  for (const [, line] of code.matchAll(/console\.log\(.*; \/\/ (.*)/g))
    assert.ok(printed.split("\n").includes(line), printed);
  return printed;
}

export async function runReadmeExample(app) {
  const code = [...blocksOf("README.md"), ...blocksOf("docs/node.md")].find((block) => block.includes("Payments"));
  assert.equal((await runExample(app, code)).match(/^fulfil /gm).length, 1);
}
