import assert from "node:assert/strict";
import { test } from "node:test";
import { pathToFileURL } from "node:url";

import { ROOT, run } from "../support.mjs";
import { install, runReadmeExample } from "./install.mjs";

test("the last commit installs from a git URL, building from source", async (t) => {
  const commit = (await run("git", ["rev-parse", "HEAD"], { cwd: ROOT })).stdout.trim();
  const app = await install(t, `git+${pathToFileURL(ROOT).href.replace(/\/$/, "")}#${commit}`);
  await runReadmeExample(app);
  assert.match(await app.node("node_modules/.bin/tillway", "--version"), /^tillway \d/);
  assert.equal(
    await app.node("--input-type=commonjs", "-p", 'typeof require("tillway/express").paymentRoutes'),
    "function\n",
  );
});
