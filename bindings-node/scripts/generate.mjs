// Writes src/generated from bridge/api.json, and the root package.json. With --check, fails if that would change anything.

import { readFileSync, writeFileSync } from "node:fs";

import { api, camel, comment, fieldsOf, isRequired, members, modelName, shapeOf, typeOf, usage } from "./schema.mjs";

const HEADER = "// Generated from bridge/api.json by `make generate`. Do not edit.\n";

/** Operations that never wait. Any other returns a promise. */
const IMMEDIATE = {
  gateway: ["capabilities"],
  payments: ["webhook_url"],
  simulator: [
    ...["providers", "config", "configure", "connect", "test_method", "test_plan", "sample_event", "buyer_return"],
    ...["take_webhooks", "deliver_to", "set_delivery", "inject", "clear_faults", "books", "exchanges"],
  ],
};

/** Models that are classes, with their files. */
const CLASSES = {
  WebhookCapabilities: "capabilities",
  WebhookInput: "input",
  WebhookInputInit: "input",
  WebhookReason: "results",
};

/** Unions whose members are needed at run time. */
const ENUMS = ["Operation", "PaymentMethodType"];

const imports = (text) =>
  Object.entries(CLASSES)
    .filter(([name]) => new RegExp(`\\b${name}\\b`).test(text))
    .map(([name, file]) => `import type { ${name} } from "../webhook/${file}.js";\n`)
    .join("");

function models() {
  const declare = (name, schema, side) => {
    const head = `${comment(schema.description)}export`;
    return schema.properties
      ? `${head} interface ${modelName(name, side)}${name === "Payment" ? " extends PaymentFlags" : ""} {\n${members(schema, side).join("")}}\n`
      : `${head} type ${modelName(name, side)} =${typeOf(schema, side).replace(/^| \| /g, "\n  | ")};\n`;
  };
  const body = Object.entries(api.$defs)
    .filter(([name]) => !(name in CLASSES) && name !== "WebhookContext")
    .flatMap(([name, schema]) => usage(name).map((side) => declare(name, schema, side)))
    .join("\n");
  return `import type { PaymentFlags } from "../status.js";\n${imports(body)}\n${body}`;
}

/** Required parameters are positional. The others, and a model's fields, share one object at the end. */
function method(group, operation) {
  const required = operation.params.filter(({ schema }) => isRequired(schema));
  const optional = operation.params.filter((param) => !required.includes(param));
  const names = required.map(({ name }) => camel(name));
  const params = required.map(({ name, schema }) => `${camel(name)}: ${typeOf(schema, "in", "m.")}`);
  const extras = optional.map(({ name, schema }) => `${camel(name)}?: ${typeOf(schema, "in", "m.")} | undefined`);
  const options = [
    operation.fields && typeOf(operation.fields, "in", "m."),
    extras.length && `{ ${extras.join("; ")} }`,
  ];
  const hasOptions = options.some(Boolean);
  if (hasOptions) {
    const mark = operation.fields && fieldsOf(operation.fields).required?.length ? "" : "?";
    params.push(`options${mark}: ${options.filter(Boolean).join(" & ")}`);
  }
  const now = IMMEDIATE[group].includes(operation.name);
  const result = operation.result.type === "null" ? "void" : typeOf(operation.result, "out", "m.");
  const given = `${names.length ? `{ ${names.join(", ")} }` : "{}"}${hasOptions ? ", options" : ""}`;
  const doc = comment(operation.description, "  ");
  const head = (...list) => `  ${camel(operation.name)}(${list.join(", ")}): ${now ? result : `Promise<${result}>`}`;
  const call = (args) => `this.#target.${now ? "now" : "later"}("${operation.name}", ${args})`;
  if (operation.params.length !== 1 || optional[0]?.name !== "gateway") {
    return `${doc}${head(...params)} {\n    return ${call(given)};\n  }\n`;
  }
  const fields = `options: ${options[0]}`;
  return (
    `${doc}${head("gateway: string | null | undefined", fields)};\n${doc}${head(...params)};\n` +
    `${head("gateway: unknown", "options?: object")} {\n` +
    `    if (options === undefined && typeof gateway === "object") return ${call("{}, gateway")};\n` +
    `    return ${call("{ gateway }, options")};\n  }\n`
  );
}

function operations() {
  const classes = Object.keys(IMMEDIATE).map(
    (group) =>
      `export class ${camel(`_${group}`)}Operations {\n  readonly #target: Target;\n\n` +
      `  protected constructor(target: Target) {\n    this.#target = target;\n  }\n\n` +
      `${api[group].map((operation) => method(group, operation)).join("\n")}}\n`,
  );
  const driver = api.driver.map(({ name, description, params, result }) => {
    const list = params.map((param) => `${camel(param.name)}: ${typeOf(param.schema, "out", "m.")}`);
    const type = result.type === "null" ? "void" : typeOf(result, "in", "m.");
    return `${comment(description, "  ")}  ${camel(name)}?(${list.join(", ")}): ${type} | Promise<${type}>;\n`;
  });
  const body = `${classes.join("\n")}\nexport interface DriverOperations {\n${driver.join("")}}\n`;
  return `import type { Target } from "../target.js";\n${imports(body)}import type * as m from "./models.js";\n\n${body}`;
}

function context() {
  const getters = Object.entries(api.$defs.WebhookContext.properties).map(
    ([name, schema]) =>
      `${comment(schema.description, "  ")}  get ${camel(name)}(): ${typeOf(schema, "out", "m.")} {\n` +
      `    return this.field("${name}");\n  }\n`,
  );
  const body = `export abstract class ContextFields {\n  protected abstract field(name: string): never;\n\n${getters.join("\n")}}\n`;
  return `${imports(body)}import type * as m from "./models.js";\n\n${body}`;
}

function shapes() {
  const line = (name, value) => `  ${JSON.stringify(name)}: ${JSON.stringify(value)},\n`;
  const named = Object.entries(api.$defs).map(([name, schema]) => [name, shapeOf(schema)]);
  const signatures = [...Object.keys(IMMEDIATE), "driver"].flatMap((group) =>
    api[group].map(({ name, params, fields, result }) => {
      const own = Object.fromEntries(params.map((param) => [param.name, shapeOf(param.schema)]));
      return line(`${group}.${name}`, [own, fields ? shapeOf(fields) : 0, shapeOf(result)]);
    }),
  );
  return (
    `import type { Shape, Signature } from "../codec.js";\n\n` +
    `export const models: Record<string, Shape> = {\n` +
    `${named.flatMap(([name, shape]) => (shape ? [line(name, shape)] : [])).join("")}};\n\n` +
    `export const signatures: Record<string, Signature> = {\n${signatures.join("")}};\n\n` +
    `export const enums = {\n${ENUMS.map((name) =>
      line(
        name,
        api.$defs[name].oneOf.map((one) => one.const),
      ),
    ).join("")}} as const;\n`
  );
}

/** npm reads a git URL's package.json at the root. That one builds this folder, and points into it. */
function rootManifest() {
  const own = readFileSync(new URL("../package.json", import.meta.url), "utf8");
  const manifest = JSON.parse(own.replace(/"(\.\/)?lib\b/g, '"$1bindings-node/lib'));
  const prepare = "cd bindings-node && npm ci --include=dev --ignore-scripts --global=false && node scripts/build.mjs";
  const about = { "//": "For installs from a git URL. Generated from bindings-node/package.json by `make generate`." };
  return `${JSON.stringify({ ...about, ...manifest, scripts: { prepare }, devDependencies: undefined }, null, 2)}\n`;
}

const outputs = { "package.json": rootManifest() };
for (const [name, make] of Object.entries({ models, operations, context, shapes })) {
  const source = make().replace(/\bm\.(\w+)/g, (whole, model) => (model in CLASSES ? model : whole));
  outputs[`bindings-node/src/generated/${name}.ts`] = `${HEADER}\n${source}`;
}

for (const [path, text] of Object.entries(outputs)) {
  const file = new URL(`../../${path}`, import.meta.url);
  if (!process.argv.includes("--check")) {
    writeFileSync(file, text);
  } else if (readFileSync(file, "utf8") !== text) {
    console.error(`${path} is out of date: run \`make generate\`.`);
    process.exitCode = 1;
  }
}
