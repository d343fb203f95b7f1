// What the adapters share: the routes' names, and the reading of a body.

import { ConfigError } from "../index.js";

/** `webhook` and `return` are called by providers. The others are the buyer's pages. */
export type RouteName = "webhook" | "return" | "pay" | "status" | "lookup";

/** What every adapter takes. `Middleware` is the framework's own kind. */
export interface AdapterOptions<Middleware, Args extends unknown[]> {
  /** Middleware, by route. */
  middleware?: { readonly [name in RouteName]?: Middleware | readonly Middleware[] } | undefined;
  /** The application's CSRF check. It guards the buyer's pages, and never the routes that providers call. */
  csrf?: Middleware | readonly Middleware[] | undefined;
  /** Hidden fields for the forms on the buyer's pages, such as the CSRF token. */
  formFields?: ((...args: Args) => Record<string, string> | Promise<Record<string, string>>) | undefined;
}

export const ROUTES: readonly (readonly [name: RouteName, pattern: string])[] = [
  ["webhook", "/webhooks/:id"],
  ["webhook", "/webhooks/:id/callback"],
  ["return", "/return/:id"],
  ["pay", "/pay/:id"],
  ["status", "/status/:id"],
  ["lookup", "/status"],
];

const MATCHERS = ROUTES.map(([name, pattern]) => [name, new RegExp(`^${pattern.replace(":id", "[^/]+")}/?$`)] as const);

/** A path that has no name never reaches the core, so no spelling of one can slip past its middleware. */
export const routeOf = (path: string): RouteName | undefined => MATCHERS.find(([, matcher]) => matcher.test(path))?.[0];

export const isBuyerPage = (name: RouteName): boolean => name !== "webhook" && name !== "return";

/** Each route's middleware, in order. A misspelt option must not leave a route unguarded. */
export function chainsOf<Middleware>(
  options: AdapterOptions<Middleware, never>,
  ...known: string[]
): Record<RouteName, Middleware[]> {
  const names = ROUTES.map(([name]) => name);
  const refuseOthers = (given: object, allowed: string[]): void => {
    const other = Object.keys(given).find((key) => !allowed.includes(key));
    if (other !== undefined) throw new ConfigError(`${other} is not one of ${[...new Set(allowed)].join(", ")}`);
  };
  refuseOthers(options, ["middleware", "csrf", "formFields", ...known]);
  refuseOthers(options.middleware ?? {}, names);
  const chain = (name: RouteName): unknown[] =>
    [options.middleware?.[name] ?? [], (isBuyerPage(name) && options.csrf) || []].flat();
  return Object.fromEntries(names.map((name) => [name, chain(name)])) as Record<RouteName, Middleware[]>;
}

export function splitUrl(url: string): [path: string, query: string] {
  const at = url.indexOf("?");
  return at < 0 ? [url, ""] : [url.slice(0, at), url.slice(at + 1)];
}

/** Stops just past `limit`, which is enough for the core to refuse the request. */
export async function readBody(stream: AsyncIterable<Uint8Array>, limit: number): Promise<Buffer> {
  const chunks: Uint8Array[] = [];
  let length = 0;
  for await (const chunk of stream) {
    chunks.push(chunk);
    if ((length += chunk.length) > limit) break;
  }
  return Buffer.concat(chunks, Math.min(length, limit + 1));
}

/** What is past the limit is discarded, not cut off, so that the sender can still read the refusal. */
export async function readStream(stream: import("node:stream").Readable, limit: number): Promise<Buffer> {
  const body = await readBody(stream.iterator({ destroyOnReturn: false }), limit);
  stream.resume();
  return body;
}

/** A CSRF check looks for its token in the parsed form. */
export const formOf = (body: Buffer): Record<string, string> =>
  Object.fromEntries(new URLSearchParams(body.toString()));

export const bodyConsumed = (advice: string): ConfigError =>
  new ConfigError(`A body parser has already read this webhook, so its signature cannot be checked. ${advice}`, {
    code: "body_consumed",
  });
