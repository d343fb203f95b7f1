// The addon, whose source is in native/. Arguments, results and errors cross as JSON.

import { join } from "node:path";

import { ConfigError, errorFromNative } from "./errors.js";

export type Handle<Kind extends string> = { readonly __handle: Kind };
type ConfigHandle = Handle<"config">;
export type TargetHandle = Handle<"target">;
export type Level = "debug" | "info" | "warn" | "error";

/** Gets what a call has to say while it runs, and last its outcome. */
export type Receiver = (kind: "done" | "failed" | "ask" | Level, text: string, ticket: Handle<"ticket">) => void;

interface Addon {
  callFunction(name: string, args: string): string;
  runCommand(args: string[]): number;
  forwardLogs(write: (level: Level, line: string) => void): void;
  answer(ticket: Handle<"ticket">, text: string): void;
  buildConfig(config: string, extensions: string | undefined): ConfigHandle;
  listGateways(config: ConfigHandle): [name: string, driver: string][];
  defaultGateway(config: ConfigHandle): string;
  maxWebhookBytes(config: ConfigHandle): number;
  openGateway(config: ConfigHandle, name: string): TargetHandle;
  openPayments(config: ConfigHandle): TargetHandle;
  startSimulator(options: string): TargetHandle;
  listen(payments: TargetHandle, pattern: string, id: string): void;
  callNow(target: TargetHandle, name: string, args: string): string;
  callLater(target: TargetHandle, name: string, args: string, receiver: Receiver): void;
  processNow(
    config: ConfigHandle,
    body: Uint8Array,
    packed: string,
    now: number | undefined,
    answerer: ((question: string) => string) | undefined,
  ): string | null;
  processLater(
    config: ConfigHandle,
    body: Uint8Array,
    packed: string,
    now: number | undefined,
    receiver: Receiver,
  ): void;
}

function load(): Addon {
  const platform = `${process.platform}-${process.arch}`;
  const addon = { exports: {} };
  try {
    // Spelt out, so that tools that trace a deployment's files, as Next.js does, find it.
    process.dlopen(addon, join(__dirname, `tillway.${process.platform}-${process.arch}.node`));
  } catch (cause) {
    throw new ConfigError(
      `Tillway's native library for ${platform} cannot be loaded. Install the package that was built for this ` +
        `platform, or build it from source. A bundler must leave "tillway" out (in Next.js: serverExternalPackages).`,
      { code: "library_missing", cause },
    );
  }
  return addon.exports as Addon;
}

export const native = load();

/** Makes a native call that does not wait, and gives its error the right class. */
export function attempt<T>(call: () => T): T {
  try {
    return call();
  } catch (error) {
    throw errorFromNative(error);
  }
}
