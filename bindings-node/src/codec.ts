// Turns the package's camelCase objects into the core's snake_case data, and back. The shapes say which keys are
// fields: those inside metadata, options and payloads are the user's own, and are left alone.

import { InternalError, InvalidRequestError } from "./errors.js";
import { models } from "./generated/shapes.js";
import { camel, kindOf, snake } from "./names.js";
import { flagsOf } from "./status.js";
import { WebhookCapabilities } from "./webhook/capabilities.js";
import { asInput, inputFromData, inputToData } from "./webhook/input.js";
import { WebhookReason } from "./webhook/results.js";

/** 0 is any data, 1 an integer, a string a model's name, an array a list, and an object a model's fields. */
export type Shape = 0 | 1 | string | [Shape] | FieldShapes;
export type FieldShapes = { [name: string]: Shape };
/** An operation's parameters, the model whose fields it also takes, and its result. */
export type Signature = [params: FieldShapes, fields: Shape, result: Shape];
export type Data = Record<string, unknown>;

export const isObject = (value: unknown): value is Data =>
  typeof value === "object" && value !== null && !Array.isArray(value);

export const resolve = (shape: Shape): Shape => (typeof shape === "string" ? resolve(models[shape] ?? 0) : shape);

/** A value of the wrong type is passed on, for the core to name. */
export function encode(value: unknown, shape: Shape, path = ""): unknown {
  if (value === undefined || value === null) return undefined;
  if (shape === "WebhookInput") return inputToData(asInput(value));
  if (value instanceof WebhookCapabilities) return encode(value.all(), shape, path);
  const layout = resolve(shape);
  if (layout === 0) return value;
  if (layout === 1) return encodeInteger(value, path);
  if (Array.isArray(layout)) {
    return Array.isArray(value) ? value.map((item, index) => encode(item, layout[0], `${path}[${index}]`)) : value;
  }
  if (!isObject(value)) return value;
  const [fields, data] = [layout as FieldShapes, {} as Data];
  for (const key of keysOf(refuseExotic(value, path), fields)) {
    const [name, place] = [snake(key), path ? `${path}.${key}` : key];
    const fieldShape = Object.hasOwn(fields, name) && !key.includes("_") ? fields[name] : undefined;
    if (fieldShape === undefined) {
      const known = Object.keys(fields).map(camel);
      const hint = known.includes(camel(name)) ? `did you mean ${camel(name)}?` : `the fields are ${known.join(", ")}`;
      throw new InvalidRequestError(`there is no field named ${place}; ${hint}`, { param: name });
    }
    data[name] = encode(value[key], fieldShape, place);
  }
  return data;
}

/** A class's getters count too, as they do for TypeScript. An amount that was missed would mean all of it. */
function keysOf(value: Data, fields: FieldShapes): Iterable<string> {
  if (Object.getPrototypeOf(value) === Object.prototype) return Object.keys(value);
  const inherited = Object.keys(fields)
    .map(camel)
    .filter((key) => key in value);
  return new Set([...Object.keys(value), ...inherited]);
}

function encodeInteger(value: unknown, path: string): unknown {
  if (typeof value !== "number" && typeof value !== "bigint") return value;
  if (Number.isSafeInteger(Number(value))) return Number(value);
  const given = Number.isFinite(value) && !Number.isInteger(value) ? "a float" : String(value);
  const isAmount = /amount$/i.test(path);
  const unit = isAmount ? " in minor units, such as 2599 for 25.99" : "";
  throw new InvalidRequestError(`${path} must be a safe integer${unit}, not ${given}`, {
    param: snake(path),
    ...(isAmount && { code: "invalid_amount" }),
  });
}

/** A `Map`, a `FormData` and their like keep their contents out of their keys, so they would pass for `{}`. */
function refuseExotic<T>(value: T, place: string): T {
  const kind = isObject(value) ? kindOf(value) : "Object";
  if (kind === "Object" || kind === "Module") return value;
  const mistake = kind === "Promise" ? "a promise; is an await missing?" : `a ${kind}`;
  throw new InvalidRequestError(`${place || "the argument"} must be a plain object, not ${mistake}`);
}

/** As `JSON.stringify`, but what that would silently lose is an error. */
export function toJson(data: unknown): string {
  try {
    return JSON.stringify(data ?? null, (key, value: unknown) => {
      if (typeof value === "number" && !Number.isFinite(value)) {
        throw new InvalidRequestError(`${key} must not be ${value}`, { param: key });
      }
      if (typeof value === "function") throw new InvalidRequestError(`${key} must not be a function`, { param: key });
      return typeof value === "bigint" ? encodeInteger(value, key) : refuseExotic(value, key);
    });
  } catch (cause) {
    throw cause instanceof TypeError ? new InvalidRequestError(cause.message, { cause }) : cause;
  }
}

/** The result is frozen throughout. */
export function decode(value: unknown, shape: Shape): unknown {
  if (shape === 1 && typeof value === "number" && !Number.isSafeInteger(value)) {
    throw new InternalError(`about ${value} is more than a number can hold exactly`, { code: "unsafe_integer" });
  }
  if (typeof value !== "object" || value === null) return value ?? null;
  if (shape === "WebhookInput") return inputFromData(value as Data);
  const layout = resolve(shape);
  if (typeof layout !== "object") return deepFreeze(value);
  if (Array.isArray(layout)) {
    const items = (value as unknown[]).map((item) => decode(item, layout[0]));
    return shape === "WebhookCapabilities" ? new WebhookCapabilities(items as never[]) : Object.freeze(items);
  }
  const model: Data = {};
  for (const [name, field] of Object.entries(value)) model[camel(name)] = decode(field, layout[name] ?? 0);
  if (shape === "Payment") Object.assign(model, flagsOf(model.status as string));
  return shape === "WebhookReason" ? new WebhookReason(model as never) : Object.freeze(model);
}

export function deepFreeze<T>(value: T): T {
  if (typeof value === "object" && value !== null) Object.values(Object.freeze(value)).forEach(deepFreeze);
  return value;
}
