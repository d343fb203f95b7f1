// A processor put together from a recogniser, a parser and a mapper.

import type { WebhookEventType } from "../generated/models.js";
import type { ProviderProcessor } from "./extensions.js";
import type { WebhookInput } from "./input.js";
import { jsonBody, type Payload, WebhookRawData } from "./raw-data.js";
import { amended, WebhookProcessingResult } from "./results.js";

/** Finds an event's type. */
export interface EventRecognizer {
  /** The provider's own name for the event. */
  recognizeProviderEventType(input: WebhookInput): string | null | undefined;
  /** The type that this name stands for. */
  recognizeEventType(providerEventType: string): WebhookEventType | null | undefined;
}

/** Decodes a recognised event. */
export interface PayloadParser {
  parsePayload(input: WebhookInput, eventType: WebhookEventType, providerEventType: string | null): WebhookPayload;
}

/** Turns a decoded event into a result. */
export interface PaymentMapper {
  mapPaymentWebhook(payload: WebhookPayload): WebhookProcessingResult;
  /** The provider's own status, for a result that has none. */
  extractPaymentStatus?(payload: WebhookPayload): string | null | undefined;
}

/** What passes from a parser to a mapper. */
export class WebhookPayload {
  /** The id that it was processed under. */
  readonly providerId: string | null;
  /** What happened. */
  readonly eventType: WebhookEventType | null;
  /** The provider's own name for that. */
  readonly providerEventType: string | null;
  /** The decoded body. */
  readonly data: Payload;
  /** The provider's own status. */
  readonly paymentStatus: string | null;
  /** The request. */
  readonly rawData: WebhookRawData | null;

  constructor(init: Partial<WebhookPayload> = {}) {
    this.providerId = init.providerId ?? null;
    this.eventType = init.eventType ?? null;
    this.providerEventType = init.providerEventType ?? null;
    this.data = init.data ?? {};
    this.paymentStatus = init.paymentStatus ?? null;
    this.rawData = init.rawData ?? null;
    Object.freeze(this);
  }

  /** The payload of a JSON body. If that is no object, `data` is empty. */
  static fromJson(
    this: void,
    input: WebhookInput,
    eventType: WebhookEventType,
    providerEventType: string | null = null,
  ): WebhookPayload {
    const { providerId, rawBody, headers, queryParams, bodyParams } = input;
    const json = jsonBody(input);
    const data = Array.isArray(json) ? {} : json;
    const rawData = new WebhookRawData({ rawBody, headers, queryParams, bodyParams, payload: data, providerEventType });
    return new WebhookPayload({ providerId, eventType, providerEventType, data, rawData });
  }
}

interface Steps {
  providerId: string;
  recognizer: EventRecognizer;
  /** The default reads JSON. */
  parser?: PayloadParser;
  mapper: PaymentMapper;
}

/** A processor that recognises the event, parses its payload, then maps it. */
export class WebhookPipeline implements ProviderProcessor {
  readonly #steps: Steps;

  constructor(steps: Steps) {
    this.#steps = { ...steps };
  }

  providerId(): string {
    return this.#steps.providerId;
  }

  process(input: WebhookInput): WebhookProcessingResult {
    const { recognizer, parser = { parsePayload: WebhookPayload.fromJson }, mapper } = this.#steps;
    const name = recognizer.recognizeProviderEventType(input) ?? null;
    const eventType = name === null ? null : recognizer.recognizeEventType(name);
    if (!eventType) return WebhookProcessingResult.unknownEvent(name);
    const payload = parser.parsePayload(input, eventType, name);
    const result = mapper.mapPaymentWebhook(payload);
    const providerEventType = result.event.providerEventType ?? name;
    const paymentStatus = result.paymentStatus ?? mapper.extractPaymentStatus?.(payload) ?? payload.paymentStatus;
    const rawData = result.rawData ?? new WebhookRawData({ ...payload.rawData, payload: payload.data });
    return amended(result, { providerEventType, paymentStatus }, { rawData });
  }
}
