// All of a request but its body, as one string: the cheapest thing to hand to the addon, and immutable.
//
// Each item is a NUL, a tag and its text. The tags h, q and b name a header, a query parameter and a form field, whose
// values follow with = or, from a list, +. A text that holds a NUL is JSON, with a backslash before its tag.

import { InvalidRequestError } from "../errors.js";

type Value = string | number | readonly string[] | null | undefined;

/** A plain object, a `Headers`, a `URLSearchParams`, a `Map` or a list of pairs. */
export type FieldsInit = Readonly<Record<string, Value>> | Iterable<readonly [string, Value]>;

/** Each name, as it was given, with its value or values. */
export type Fields = Readonly<Record<string, string | readonly string[]>>;

function item(tag: string, text: unknown, place: string): string {
  if (typeof text === "string") return text.includes("\0") ? `\0\\${tag}${JSON.stringify(text)}` : "\0" + tag + text;
  if (Number.isSafeInteger(text)) return `\0${tag}${text as number}`;
  throw new InvalidRequestError(`${place} must be text, as the provider sent it, not ${typeof text}`);
}

export const packText = (tag: string, text: unknown, place: string): string =>
  text === undefined || text === null ? "" : item(tag, text, place);

function field(tag: string, name: string, value: unknown, place: string): string {
  if (value === undefined || value === null) return "";
  const head = item(tag, name, place);
  if (!Array.isArray(value)) return head + item("=", value, place);
  return head + value.map((each) => item("+", each, place)).join("");
}

export function packFields(tag: string, fields: FieldsInit | null | undefined, place: string): string {
  if (fields === undefined || fields === null) return "";
  if (typeof fields !== "object") throw new InvalidRequestError(`${place} must come in a map, not a ${typeof fields}`);
  let packed = "";
  if (Symbol.iterator in fields) {
    for (const pair of fields) {
      if (!Array.isArray(pair)) throw new InvalidRequestError(`${place} must come in a map, or as [name, value]`);
      packed += field(tag, pair[0], pair[1], place);
    }
  } else {
    for (const name of Object.keys(fields)) packed += field(tag, name, fields[name], place);
  }
  return packed;
}

function items(packed: string): [tag: string, text: string][] {
  return packed
    .split("\0")
    .map((each) =>
      each[0] === "\\" ? [each.charAt(1), JSON.parse(each.slice(2)) as string] : [each.charAt(0), each.slice(1)],
    );
}

export const unpackText = (tag: string, packed: string): string | null =>
  items(packed).find(([own]) => own === tag)?.[1] ?? null;

export function unpackFields(tag: string, packed: string): Fields {
  const fields = new Map<string, string | readonly string[]>();
  let name: string | undefined;
  for (const [own, text] of items(packed)) {
    if (own !== "=" && own !== "+") {
      name = own === tag ? text : undefined;
      if (name !== undefined && !fields.has(name)) fields.set(name, []);
    } else if (name !== undefined) {
      const earlier = fields.get(name) ?? [];
      const values = typeof earlier === "string" ? [earlier] : (earlier as string[]);
      fields.set(name, values.push(text) === 1 && own === "=" ? text : values);
    }
  }
  fields.forEach((values) => Object.freeze(values));
  return Object.freeze(Object.fromEntries(fields));
}
