// Reads the JSON Schemas of bridge/api.json as TypeScript types, and as the shapes of src/codec.ts.

import { readFileSync } from "node:fs";

export const api = JSON.parse(readFileSync(new URL("../../bridge/api.json", import.meta.url), "utf8"));

/** These would shadow a global that most programs have. */
const RENAMED = { Event: "PaymentEvent" };

export const camel = (name) => name.replace(/_(.)/g, (_, letter) => letter.toUpperCase());

const nameOf = (schema) => schema.$ref?.split("/").pop();
const variants = (schema) => schema.oneOf ?? schema.anyOf;
export const fieldsOf = (schema) => api.$defs[nameOf(schema)];

export const isRequired = (schema) => ![schema, ...(variants(schema) ?? [])].some(({ type }) => type?.includes("null"));

/** A doc comment, in which the names of fields and methods are as JavaScript spells them. */
export function comment(text, indent = "") {
  if (!text) return "";
  const spelled = text.replace(/`([a-z0-9_]+)`/g, (whole, name) => (ownNames.has(name) ? `\`${camel(name)}\`` : whole));
  const lines = spelled.replaceAll("*/", "*\\/").split("\n");
  if (lines.length === 1) return `${indent}/** ${lines[0]} */\n`;
  return `${indent}/**\n${lines.map((line) => `${indent} * ${line}`.trimEnd()).join("\n")}\n${indent} */\n`;
}

function reach(value, found = new Set()) {
  for (const [, name] of JSON.stringify(value).matchAll(/#\/\$defs\/(\w+)/g)) {
    if (!found.has(name)) reach(api.$defs[name], found.add(name));
  }
  return found;
}

const calls = ["gateway", "payments", "simulator"].flatMap((group) => api[group]);
const refs = (...names) => names.map((name) => `#/$defs/${name}`);
const inputs = reach([
  calls.map(({ params, fields }) => [params, fields]),
  api.driver.map(({ result }) => result),
  refs("Capabilities", "SimulatorOptions", "WebhookEvent"),
]);
const outputs = reach([
  calls.map(({ result }) => result),
  api.driver.map(({ params }) => params),
  refs("ErrorDetails", "Notice", "WebhookContext", "Event"),
]);

const constants = new Set([...JSON.stringify(api).matchAll(/"const":"(\w+)"/g)].map(([, name]) => name));
const ownNames = new Set([
  ...calls.map(({ name }) => name),
  ...Object.values(api.$defs)
    .flatMap((schema) => Object.keys(schema.properties ?? {}))
    .filter((name) => !constants.has(name) && !["default_currency", "public_url"].includes(name)),
]);

/** The sides on which a model needs a type of its own. An input may leave fields out; an output has them all. */
export function usage(name) {
  const hasFields = JSON.stringify(api.$defs[name]).includes('"properties"');
  if (!hasFields || !inputs.has(name)) return name === "HostGateway" ? [] : ["out"];
  return outputs.has(name) ? ["out", "in"] : ["in"];
}

export const modelName = (name, side) =>
  (RENAMED[name] ?? name) + (side === "in" && usage(name).length > 1 ? "Init" : "");

export function members(schema, side, prefix = "") {
  return Object.entries(schema.properties).map(([name, field]) => {
    const optional = side === "in" && !schema.required?.includes(name);
    const type = typeOf(field, side, prefix) + (optional ? " | undefined" : "");
    return `${comment(field.description, "  ")}  ${side === "in" ? "" : "readonly "}${camel(name)}${optional ? "?" : ""}: ${type};\n`;
  });
}

export function typeOf(schema, side, prefix = "") {
  const inner = (part) => typeOf(part, side, prefix);
  if (nameOf(schema) === "WebhookInput" && side === "in") return "WebhookInput | WebhookInputInit";
  if (schema.$ref) return prefix + modelName(nameOf(schema), side);
  if ("const" in Object(schema)) return JSON.stringify(schema.const);
  if (schema.enum) return schema.enum.map((value) => JSON.stringify(value)).join(" | ");
  if (variants(schema)) return variants(schema).map(inner).join(" | ");
  if (Array.isArray(schema.type)) return schema.type.map((type) => inner({ ...schema, type })).join(" | ");
  if (schema.prefixItems && schema.type === "array") return `readonly [${schema.prefixItems.map(inner).join(", ")}]`;
  switch (schema.type) {
    case "array":
      return `ReadonlyArray<${inner(schema.items)}>`;
    case "object":
      return schema.properties
        ? `{ ${members(schema, side, prefix)
            .map((line) => line.trim().replace(/\s*\n\s*/g, " "))
            .join(" ")} }`
        : `Readonly<Record<string, ${inner(schema.additionalProperties ?? true)}>>`;
    case "integer":
      return "number";
    default:
      return schema.type ?? "unknown";
  }
}

export function shapeOf(schema) {
  if (schema.$ref) return fieldsOf(schema)["x-native"] || shapeOf(fieldsOf(schema)) ? nameOf(schema) : 0;
  if (schema.properties) {
    return Object.fromEntries(Object.entries(schema.properties).map(([name, field]) => [name, shapeOf(field)]));
  }
  if (schema.items) return shapeOf(schema.items) && [shapeOf(schema.items)];
  if (variants(schema)) {
    const parts = variants(schema).filter((variant) => shapeOf(variant));
    if (parts.length < 2) return parts.length && shapeOf(parts[0]);
    return Object.assign({}, ...parts.map((part) => shapeOf(part.$ref ? fieldsOf(part) : part)));
  }
  if (schema.additionalProperties?.$ref && shapeOf(schema.additionalProperties)) {
    throw new Error(`the codec has no shape for a map of ${nameOf(schema.additionalProperties)}`);
  }
  return schema.type?.includes("integer") ? 1 : 0;
}
