// The application's own validators and processors.

import { ConfigError } from "../errors.js";
import type { WebhookInput } from "./input.js";
import type { WebhookRawData } from "./raw-data.js";
import { WebhookProcessingResult, type WebhookValidationResult } from "./results.js";

/** Decides whether a request really comes from a provider. */
export interface ProviderValidator {
  /** The id that it serves. For a gateway's name, it runs before the driver's own checks. */
  providerId(): string;
  validate(input: WebhookInput): WebhookValidationResult | Promise<WebhookValidationResult>;
}

/** Reads the event from a request that has passed its validator. */
export interface ProviderProcessor {
  /** The id that it serves. */
  providerId(): string;
  process(input: WebhookInput): WebhookProcessingResult | Promise<WebhookProcessingResult>;
}

/** A replacement for the PayPal driver's signature check. */
export interface SignatureVerifier {
  verify(input: WebhookInput, webhookId: string): WebhookValidationResult | Promise<WebhookValidationResult>;
}

class Registry<Item extends { providerId(): string }> implements Iterable<Item> {
  readonly #items = new Map<string, Item>();

  protected constructor(items: Iterable<Item>, noun: string, method: keyof Item & string) {
    for (const item of items) {
      if (typeof item.providerId !== "function" || typeof item[method] !== "function") {
        throw new ConfigError(`a ${noun} is an object with the methods providerId and ${method}`);
      }
      const id = item.providerId();
      if (typeof id !== "string" || id.trim() === "") throw new ConfigError(`a ${noun} has a blank provider id`);
      if (this.has(id)) throw new ConfigError(`there is more than one ${noun} for ${JSON.stringify(id)}`);
      this.#items.set(id, item);
    }
  }

  /** The one with exactly this id. */
  get(providerId: string): Item | null {
    return this.#items.get(providerId) ?? null;
  }

  /** Whether there is one with exactly this id. */
  has(providerId: string): boolean {
    return this.#items.has(providerId);
  }

  [Symbol.iterator](): Iterator<Item> {
    return this.#items.values();
  }
}

/** Validators by provider id. A blank or repeated id is refused. */
export class ValidatorRegistry extends Registry<ProviderValidator> {
  constructor(validators: Iterable<ProviderValidator> = []) {
    super(validators, "validator", "validate");
  }
}

/** Processors by provider id. A blank or repeated id is refused. */
export class ProcessorRegistry extends Registry<ProviderProcessor> {
  constructor(processors: Iterable<ProviderProcessor> = []) {
    super(processors, "processor", "process");
  }

  /** The result for an id that nothing handles. */
  missingProcessorResult(providerId: string, rawData: WebhookRawData | null = null): WebhookProcessingResult {
    return WebhookProcessingResult.missingProviderProcessor(providerId, { rawData });
  }
}
