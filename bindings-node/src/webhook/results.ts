// What the application's own validators and processors conclude.

import { InvalidRequestError } from "../errors.js";
import type { WebhookEvent, WebhookEventType, WebhookProcessingStatus } from "../generated/models.js";
import type { WebhookRawData } from "./raw-data.js";

/** What a {@link WebhookReason} is made from. */
export interface WebhookReasonInit {
  code: string;
  message: string;
  providerEventType?: string | null | undefined;
}

const isBlank = (text: unknown): boolean => typeof text !== "string" || text.trim() === "";

/** Why a webhook was not processed. */
export class WebhookReason {
  /** A stable code, such as `stripe_signature_mismatch`. The set is open. */
  readonly code: string;
  /** The cause, and the likely mistake, for a developer. */
  readonly message: string;
  /** The provider's own name for the event, if it was read. */
  readonly providerEventType: string | null;

  constructor({ code, message, providerEventType = null }: WebhookReasonInit) {
    if (isBlank(code) || isBlank(message) || (providerEventType !== null && isBlank(providerEventType))) {
      throw new InvalidRequestError("a reason needs a code and a message, and no part of it may be blank");
    }
    this.code = code;
    this.message = message;
    this.providerEventType = providerEventType;
    Object.freeze(this);
  }
}

/** A validator's verdict. */
export class WebhookValidationResult {
  /** Whether the request is authentic. */
  readonly isValid: boolean;
  /** Why it is not. */
  readonly reason: WebhookReason | null;
  /** The check could not be made. */
  readonly retryable: boolean;

  constructor(init: { isValid: boolean; reason?: WebhookReasonInit | null | undefined; retryable?: boolean }) {
    if (init.isValid !== !init.reason) {
      throw new InvalidRequestError("a valid result has no reason, and any other has exactly one");
    }
    this.isValid = init.isValid;
    this.reason = init.reason ? new WebhookReason(init.reason) : null;
    this.retryable = init.retryable ?? false;
    Object.freeze(this);
  }

  /** The request is authentic. */
  static success(): WebhookValidationResult {
    return new WebhookValidationResult({ isValid: true });
  }

  /** The request is refused. */
  static failure(reason: WebhookReasonInit): WebhookValidationResult {
    return new WebhookValidationResult({ isValid: false, reason });
  }

  /** The check could not be made, so the provider should send the request again. */
  static unavailable(reason: WebhookReasonInit): WebhookValidationResult {
    return new WebhookValidationResult({ isValid: false, reason, retryable: true });
  }
}

interface Extras {
  /** The request, whose `payload` the context then has. */
  rawData?: WebhookRawData | null | undefined;
}

interface Ignored extends Extras {
  /** The exact reply that stops the provider from sending it again, where it needs one. */
  ackBody?: string | null | undefined;
}

export let amended: (result: WebhookProcessingResult, event: WebhookEvent, extras: Extras) => WebhookProcessingResult;

/** What a processor returns. */
export class WebhookProcessingResult {
  /** What the webhook says. */
  readonly event: Readonly<WebhookEvent>;
  /** The request, if it was given. */
  readonly rawData: WebhookRawData | null;

  static {
    amended = (result, event, extras) =>
      new WebhookProcessingResult(
        result.status,
        result.reason,
        { ...result.event, ...event, ...extras },
        result.retryable,
      );
  }

  private constructor(
    /** How far the webhook got. */
    readonly status: WebhookProcessingStatus,
    /** Why it was not processed. */
    readonly reason: WebhookReason | null,
    { rawData, ...event }: WebhookEvent & Extras,
    /** The provider should send it again. */
    readonly retryable = false,
  ) {
    this.event = Object.freeze(event);
    this.rawData = rawData ?? null;
    Object.freeze(this);
  }

  /** What happened. */
  get eventType(): WebhookEventType | null {
    return this.event.eventType ?? null;
  }

  /** The provider's own status. */
  get paymentStatus(): string | null {
    return this.event.paymentStatus ?? null;
  }

  /** A verified event. For the ledger, give at least `paymentId`, `amount` and `currency` too. */
  static processed(event: WebhookEvent & Extras & { eventType: WebhookEventType }): WebhookProcessingResult {
    if (typeof event !== "object") throw new InvalidRequestError("give the event as { eventType, paymentId, amount }");
    return new WebhookProcessingResult("processed", null, event);
  }

  /** A refusal. With `retryable`, the provider is asked to send the request again. */
  static validationFailed(
    reason: WebhookReasonInit = { code: "validation_failed", message: "the request failed validation" },
    { retryable, ...extras }: Extras & { retryable?: boolean } = {},
  ): WebhookProcessingResult {
    return new WebhookProcessingResult("validation_failed", new WebhookReason(reason), extras, retryable);
  }

  /** A refusal, because nothing handles this id. */
  static missingProviderProcessor(providerId: string, extras: Extras = {}): WebhookProcessingResult {
    const message = `nothing handles webhooks for ${JSON.stringify(providerId)}`;
    return WebhookProcessingResult.validationFailed({ code: "missing_provider_processor", message }, extras);
  }

  /** An event whose type is absent or unmapped. */
  static unknownEvent(providerEventType: string | null = null, extras: Ignored = {}): WebhookProcessingResult {
    const reason = about("unknown_event_type", "the event's type is absent, or not a known one", providerEventType);
    return new WebhookProcessingResult("unknown_event", reason, extras);
  }

  /** An event that is recognised, but out of scope. */
  static unsupportedEvent(
    eventType: WebhookEventType,
    providerEventType: string | null = null,
    extras: Ignored = {},
  ): WebhookProcessingResult {
    const reason = about(
      "unsupported_event_type",
      "this gateway does not handle events of this type",
      providerEventType,
    );
    return new WebhookProcessingResult("unsupported_event", reason, { ...extras, eventType });
  }
}

/** The name comes from the request, so it may be anything. */
const about = (code: string, message: string, name: string | null): WebhookReason =>
  new WebhookReason({ code, message, providerEventType: isBlank(name) ? null : name });
