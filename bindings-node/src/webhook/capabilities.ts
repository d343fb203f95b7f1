import { decode } from "../codec.js";
import type { EntityKind, WebhookCapability, WebhookEventType } from "../generated/models.js";
import { callFunction } from "../target.js";
import type { WebhookRawData } from "./raw-data.js";
import { WebhookProcessingResult } from "./results.js";

/** Which events a gateway's webhooks can report. This is for discovery, and decides nothing. */
export class WebhookCapabilities implements Iterable<WebhookCapability> {
  private readonly entries: readonly WebhookCapability[];

  constructor(entries: Iterable<WebhookCapability> = []) {
    this.entries = Object.freeze([...entries]);
    Object.freeze(this);
  }

  /** Declares these event types supported, and all others unsupported. */
  static supporting(...supported: WebhookEventType[]): WebhookCapabilities {
    return decode(callFunction("webhook_capabilities", { supported }), "WebhookCapabilities") as WebhookCapabilities;
  }

  /** The number of entries. */
  get length(): number {
    return this.entries.length;
  }

  /** Every entry. */
  all(): readonly WebhookCapability[] {
    return this.entries;
  }

  /** Whether the event type is reported, at least in some cases. */
  supports(eventType: WebhookEventType): boolean {
    return this.entries.some((entry) => entry.eventType === eventType && entry.supportStatus !== "unsupported");
  }

  /** An `unsupported_event` result, if there is such an entry and it is declared unsupported. */
  unsupportedResultFor(
    eventType: WebhookEventType,
    entityKind: EntityKind,
    providerEventType: string | null = null,
    rawData: WebhookRawData | null = null,
  ): WebhookProcessingResult | null {
    const entry = this.entries.find((entry) => entry.eventType === eventType && entry.entityKind === entityKind);
    if (entry?.supportStatus !== "unsupported") return null;
    return WebhookProcessingResult.unsupportedEvent(eventType, providerEventType, { rawData });
  }

  [Symbol.iterator](): Iterator<WebhookCapability> {
    return this.entries.values();
  }

  toJSON(): readonly WebhookCapability[] {
    return this.entries;
  }
}
