// Builds lib/: the addon, the JavaScript and its types. Pass --debug for a quick, slow build of the addon.

import { execFileSync } from "node:child_process";
import { copyFileSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { basename } from "node:path";
import { fileURLToPath } from "node:url";

import { buildSync } from "esbuild";

const ENTRIES = ["index", "servers/express", "servers/fastify", "servers/fetch"];

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
const require = createRequire(import.meta.url);
const run = (command, ...args) =>
  execFileSync(command, args, { encoding: "utf8", maxBuffer: Infinity, stdio: ["ignore", "pipe", "inherit"] });

function buildAddon() {
  const profile = process.argv.includes("--debug") ? "dev" : "release";
  const flags = ["--locked", "--package=tillway-node", `--profile=${profile}`];
  const messages = run("cargo", "build", ...flags, "--message-format=json-render-diagnostics")
    .trim()
    .split("\n");
  const { filenames } = messages
    .map((line) => JSON.parse(line))
    .findLast(({ target }) => target?.name === "tillway_node");
  return filenames.find((name) => /\.(so|dylib|dll)$/.test(name));
}

const addon = buildAddon();
rmSync("lib", { recursive: true, force: true });
mkdirSync("lib");
copyFileSync("../LICENSE", "lib/LICENSE");
copyFileSync(addon, `lib/tillway.${process.platform}-${process.arch}.node`);

// One file loads several times faster than a file for each module.
buildSync({
  entryPoints: [...ENTRIES, "command"].map((entry) => `src/${entry}.ts`),
  external: ["../index.js"],
  absWorkingDir: process.cwd(),
  outdir: "lib",
  bundle: true,
  platform: "node",
  target: "node20",
  logLevel: "warning",
});
execFileSync(process.execPath, [require.resolve("typescript/bin/tsc")], { stdio: "inherit" });

// `import` gets the classes that `require` gets, so that `instanceof` holds in a program that uses both.
for (const entry of ENTRIES) {
  const file = JSON.stringify(`./${basename(entry)}.js`);
  const names = Object.keys(require(`../lib/${entry}.js`)).join(", ");
  const module = `import { createRequire } from "node:module";

const exported = createRequire(import.meta.url)(${file});

export const { ${names} } = exported;
export default exported;
`;
  writeFileSync(`lib/${entry}.mjs`, module);
  writeFileSync(`lib/${entry}.d.mts`, `export * from ${file};\nexport * as default from ${file};\n`);
}
