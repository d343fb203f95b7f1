import { InvalidRequestError } from "./errors.js";
import { type Level, native } from "./native.js";

/** `console`, pino and winston all fit. A level that has no method is dropped. */
export type Logger = { readonly [level in Level]?: (line: string) => unknown };

let logger: Logger | null = null;

/** Sends Tillway's log lines, which hold no secrets, to `to`. With `null`, the default, they go nowhere. */
export function setLogger(to: Logger | null): void {
  if (typeof to !== "object") throw new InvalidRequestError("a logger has methods such as warn, as console does");
  logger = to;
  if (to) native.forwardLogs(log);
}

export function log(level: Level, line: string): void {
  try {
    const written = logger?.[level]?.(line);
    if (written instanceof Promise) written.catch(() => undefined);
  } catch {
    // A broken logger must not fail a payment.
  }
}

/** A failure that no caller will see. It is never dropped for want of a logger. */
export function report(what: string, error: unknown): void {
  if (logger)
    log("error", `${what}: ${error instanceof Error ? error.stack : typeof error === "string" ? error : "?"}`);
  else console.error(`Tillway: ${what}:`, error);
}

/** As `report`, for an error whose message may hold a secret. That travels in the core's error, which masks it. */
export function reportPlace(what: string, error: unknown): void {
  const { name, message, stack = "" } = error instanceof Error ? error : { name: typeof error, message: "" };
  const frames = stack.replace(message, "").match(/^\s+at .*$/gm) ?? [];
  const line = [`${what} threw ${name}`, ...frames].join("\n");
  if (logger) log("error", line);
  else console.error(`Tillway: ${line}`);
}
