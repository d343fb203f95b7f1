// Gateways that are written in JavaScript.

import { type Data, encode } from "./codec.js";
import type { CapabilitiesInit, Operation } from "./generated/models.js";
import type { DriverOperations } from "./generated/operations.js";
import { enums } from "./generated/shapes.js";
import { camel } from "./names.js";
import { WebhookCapabilities } from "./webhook/capabilities.js";
import type { ProviderProcessor, ProviderValidator } from "./webhook/extensions.js";

/** What a driver's methods do not show. Each default is the cautious one. */
export interface DriverCapabilities extends Omit<CapabilitiesInit, "operations" | "webhooks"> {
  /** Those that have no method of their own, such as `partial_refund`. */
  operations?: readonly Operation[];
  /** What its webhooks can report, from `WebhookCapabilities.supporting`. */
  webhooks?: WebhookCapabilities;
}

/**
 * A provider's driver. It offers the operations for which it has methods, and any of them may be async.
 *
 * Throw a `PaymentError` for what the provider refused. Any other exception from a write is an unknown outcome.
 */
export interface Driver extends DriverOperations {
  readonly capabilities?: DriverCapabilities;
  /** Decides whether a webhook comes from the provider. `process` needs it. */
  validate?: ProviderValidator["validate"];
  /** Reads the event from a webhook that has passed `validate`. */
  process?: ProviderProcessor["process"];
}

/** It is made once for each gateway that names it, from that gateway's own keys. */
export type DriverClass = new (settings: never) => Driver;

export function capabilitiesOf(driver: Driver): Data {
  const { operations = [], webhooks = WebhookCapabilities.supporting(), ...rest } = driver.capabilities ?? {};
  const written = enums.Operation.filter((name) => typeof driver[camel(name) as keyof Driver] === "function");
  return {
    ...(encode({ ...rest, webhooks }, "Capabilities") as Data),
    operations: [...new Set([...written, ...operations])],
  };
}
