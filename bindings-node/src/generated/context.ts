// Generated from bridge/api.json by `make generate`. Do not edit.

import type { WebhookReason } from "../webhook/results.js";
import type * as m from "./models.js";

export abstract class ContextFields {
  protected abstract field(name: string): never;

  /** The gateway's name. */
  get providerId(): string | null {
    return this.field("provider_id");
  }

  /** How far the webhook got. Act only on `processed`. */
  get status(): m.WebhookProcessingStatus {
    return this.field("status");
  }

  /** The check could not be made, or the provider does not confirm the event yet, so it should send it again. */
  get retryable(): boolean {
    return this.field("retryable");
  }

  /** The code of whichever reason is set. */
  get reasonCode(): string | null {
    return this.field("reason_code");
  }

  /** The reason, if the status is `validation_failed`. */
  get validationFailureReason(): WebhookReason | null {
    return this.field("validation_failure_reason");
  }

  /** The reason, if the status is `unknown_event`. */
  get unknownEventReason(): WebhookReason | null {
    return this.field("unknown_event_reason");
  }

  /** The reason, if the status is `unsupported_event`. */
  get unsupportedEventReason(): WebhookReason | null {
    return this.field("unsupported_event_reason");
  }

  /** A key that every delivery of this event shares, within its gateway. */
  get dedupeKey(): string | null {
    return this.field("dedupe_key");
  }

  /** What happened. */
  get eventType(): m.WebhookEventType | null {
    return this.field("event_type");
  }

  /** The provider's own name for that. */
  get providerEventType(): string | null {
    return this.field("provider_event_type");
  }

  /** The provider's own status, never translated. */
  get paymentStatus(): string | null {
    return this.field("payment_status");
  }

  /** Further facts under the provider's own names. Each provider's page lists its own. */
  get providerDetails(): m.Metadata {
    return this.field("provider_details");
  }

  /** The provider's id of the event. */
  get eventId(): string | null {
    return this.field("event_id");
  }

  /** What tells this event from others where there is no `eventId`, if its other fields do not. */
  get fingerprint(): string | null {
    return this.field("fingerprint");
  }

  /** When it happened by the provider's clock, in Unix seconds. */
  get occurredAt(): number | null {
    return this.field("occurred_at");
  }

  /** Whether real money moves. */
  get livemode(): boolean | null {
    return this.field("livemode");
  }

  /** The provider's id of the payment; on a refund or a dispute, of the payment that it concerns. */
  get paymentId(): string | null {
    return this.field("payment_id");
  }

  /** The provider's other ids of that payment, such as a checkout's or a capture's. */
  get relatedIds(): ReadonlyArray<string> {
    return this.field("related_ids");
  }

  /** The application's own reference. At some providers an outsider can choose it. */
  get reference(): string | null {
    return this.field("reference");
  }

  /** The token that was sent with the payment, if nobody else can set it. */
  get attemptToken(): string | null {
    return this.field("attempt_token");
  }

  /** The amount, in minor units; on a refund, of that one refund. */
  get amount(): number | null {
    return this.field("amount");
  }

  /** How far the amount can be compared with the application's. */
  get amountQuality(): m.AmountQuality {
    return this.field("amount_quality");
  }

  /** The currency. */
  get currency(): string | null {
    return this.field("currency");
  }

  /** The buyer has agreed, but nothing is held or taken until `confirmPaymentIntent`. */
  get needsConfirmation(): boolean {
    return this.field("needs_confirmation");
  }

  /** Why the payment or the refund failed. */
  get failureReason(): string | null {
    return this.field("failure_reason");
  }

  /** Why a person should look at it, such as a reversal, a lost dispute or a late payment. */
  get reviewReason(): string | null {
    return this.field("review_reason");
  }

  /** The provider's id of the refund. */
  get refundId(): string | null {
    return this.field("refund_id");
  }

  /** The provider's running total of refunds. */
  get refundedTotal(): number | null {
    return this.field("refunded_total");
  }

  /** Other refunds that the provider listed with the payment. */
  get refunds(): ReadonlyArray<m.Refund> {
    return this.field("refunds");
  }

  /** The provider's id of the dispute. */
  get disputeId(): string | null {
    return this.field("dispute_id");
  }

  /** The provider's id of the customer. */
  get customerId(): string | null {
    return this.field("customer_id");
  }

  /** The provider's id of the payment method. */
  get paymentMethodId(): string | null {
    return this.field("payment_method_id");
  }

  /** The method, where the event describes it. */
  get paymentMethod(): m.PaymentMethod | null {
    return this.field("payment_method");
  }

  /** The provider's id of the subscription. */
  get subscriptionId(): string | null {
    return this.field("subscription_id");
  }

  /** The subscription, where the event describes it. */
  get subscription(): m.Subscription | null {
    return this.field("subscription");
  }

  /** The start of the period that an invoice is for, in Unix seconds. */
  get periodStart(): number | null {
    return this.field("period_start");
  }

  /** The end of that period. */
  get periodEnd(): number | null {
    return this.field("period_end");
  }

  /** The exact reply that stops the provider from sending it again, where it needs one. */
  get ackBody(): string | null {
    return this.field("ack_body");
  }
}
