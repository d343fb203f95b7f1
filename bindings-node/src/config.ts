import { fileURLToPath } from "node:url";

import { isObject, toJson } from "./codec.js";
import { ConfigError, InvalidRequestError } from "./errors.js";
import { type Extensions, register } from "./extensions.js";
import type { EntityKind } from "./generated/models.js";
import { attempt, type Handle, native } from "./native.js";
import { callFunction, type Host } from "./target.js";

/** One gateway's keys. Each provider's page lists its own. */
export interface GatewayConfig {
  /** The driver. The default is the gateway's name. */
  driver?: string | undefined;
  /** With `false`, the gateway is left out. */
  enabled?: boolean | undefined;
  /** What its webhooks are handled for. The default is everything. */
  entities?: readonly EntityKind[] | undefined;
  [key: string]: unknown;
}

/** A config as data. Its keys are in snake case, as in every language and in a config file. */
export interface ConfigData {
  /** The gateways, by name. */
  gateways?: Readonly<Record<string, GatewayConfig>> | undefined;
  /** The gateway of a call that names none. */
  default_gateway?: string | undefined;
  /** The currency of a request that names none. */
  default_currency?: string | undefined;
  /** The ledger's database, such as `sqlite:tillway.db` or a `postgres://` or `mysql://` address. */
  database?: string | undefined;
  /** The address at which the payment routes are mounted. */
  public_url?: string | undefined;
  [key: string]: unknown;
}

/** Config data, the path of a TOML or JSON file, or a {@link Config}. */
export type ConfigSource = ConfigData | string | URL | Config;

export interface OpenConfig {
  readonly handle: Handle<"config">;
  readonly host: Host | undefined;
}

export let openConfig: (source: ConfigSource) => OpenConfig;

/** A checked config. The objects that are made from one share its connections, tokens and circuit breakers. */
export class Config {
  readonly #open: OpenConfig;

  static {
    openConfig = (source) => (source instanceof Config ? source : new Config(source)).#open;
  }

  constructor(source: ConfigData | string | URL, extensions?: Extensions) {
    const json = configJson(typeof source === "string" || source instanceof URL ? readFile(source) : source);
    const [listed, host] = extensions ? register(JSON.parse(json), extensions) : [];
    this.#open = { handle: attempt(() => native.buildConfig(json, listed)), host };
  }

  /** The names of the enabled gateways. */
  get gateways(): string[] {
    return native.listGateways(this.#open.handle).map(([name]) => name);
  }

  /** @internal How much of a body the adapters read. */
  get maxWebhookBytes(): number {
    return native.maxWebhookBytes(this.#open.handle);
  }
}

const readFile = (file: string | URL): unknown =>
  callFunction("read_config", { path: typeof file === "string" ? file : fileURLToPath(file) });

function configJson(data: unknown): string {
  if (!isObject(data) || data instanceof Config) throw new ConfigError("a config is an object, or the path of a file");
  try {
    // JSON would drop an unset variable, and the ledger would quietly start in the default database.
    return toJson("database" in data ? { ...data, database: data.database ?? "" } : data);
  } catch (cause) {
    throw cause instanceof InvalidRequestError ? new ConfigError(`in the config, ${cause.message}`) : cause;
  }
}
