// Generated from bridge/api.json by `make generate`. Do not edit.

import type { PaymentFlags } from "../status.js";
import type { WebhookCapabilities } from "../webhook/capabilities.js";

/** A postal address. */
export interface Address {
  /** The street and number. */
  readonly line1: string | null;
  /** The flat or suite. */
  readonly line2: string | null;
  /** The city. */
  readonly city: string | null;
  /** The state or region. */
  readonly state: string | null;
  /** The postal code. */
  readonly postalCode: string | null;
  /** The ISO 3166 code, of two letters. */
  readonly country: string | null;
}

/** A postal address. */
export interface AddressInit {
  /** The street and number. */
  line1?: string | null | undefined;
  /** The flat or suite. */
  line2?: string | null | undefined;
  /** The city. */
  city?: string | null | undefined;
  /** The state or region. */
  state?: string | null | undefined;
  /** The postal code. */
  postalCode?: string | null | undefined;
  /** The ISO 3166 code, of two letters. */
  country?: string | null | undefined;
}

/** How far a reported amount can be compared with the amount that was asked for. */
export type AmountQuality =
  | "exact"
  | "may_include_fees"
  | "unreadable";

/** One payment in a provider's books. Amounts are ISO 4217 minor units. */
export interface BookEntry {
  /** The id that the payment was created with. */
  readonly paymentId: string;
  /** Its later ids, such as a checkout's intent or an order's capture. */
  readonly otherIds: ReadonlyArray<string>;
  /** The merchant's reference, where one was sent. */
  readonly reference: string | null;
  /** What the buyer is told that it is for. */
  readonly description: string | null;
  /** The sum that the merchant asked for. */
  readonly amount: number;
  /** The currency that the merchant asked for, in upper case. */
  readonly currency: string;
  /** The sum taken from the buyer. */
  readonly captured: number;
  /** The sum given back or on its way back. A refund that fails is taken off again. */
  readonly refunded: number;
  /** How many times money was taken. */
  readonly charges: number;
  /** How many refunds were accepted and have not failed. */
  readonly refunds: number;
}

/** What a gateway can do, and how its provider behaves. Each default is the cautious one. */
export interface Capabilities {
  /** The operations that it offers. Any other raises an unsupported error. */
  readonly operations: ReadonlyArray<Operation>;
  /** Each event type, and whether its webhooks can report it. */
  readonly webhooks: WebhookCapabilities;
  /** The only currencies that it takes. Empty if it leaves that to the provider. */
  readonly currencies: ReadonlyArray<string>;
  /** The driver rests on second-hand sources. */
  readonly experimental: boolean;
  /** The provider's id of a payment is the application's reference. */
  readonly referenceIsPaymentId: boolean;
  /** For how long a create can be repeated with its key without making a second payment. Empty if it cannot. */
  readonly createRepeatableSeconds: number | null;
  /** The same for a refund. */
  readonly refundRepeatableSeconds: number | null;
  /** A failed payment can never be paid. */
  readonly failedIsFinal: boolean;
  /** For how long a payment can be paid, where the payment does not say. */
  readonly paymentLifetimeSeconds: number | null;
  /** The least time that the provider allows between two polls of one payment. */
  readonly minPollIntervalSeconds: number | null;
  /** There is no provider: a person approves or rejects each payment. */
  readonly manual: boolean;
  /** Whether the credentials move real money, if that is known. */
  readonly livemode: boolean | null;
  /** The HTTP statuses that the provider needs in answer to its webhooks. */
  readonly replyCodes: ReplyCodes;
}

/** What a gateway can do, and how its provider behaves. Each default is the cautious one. */
export interface CapabilitiesInit {
  /** The operations that it offers. Any other raises an unsupported error. */
  operations?: ReadonlyArray<Operation> | undefined;
  /** Each event type, and whether its webhooks can report it. */
  webhooks?: WebhookCapabilities | undefined;
  /** The only currencies that it takes. Empty if it leaves that to the provider. */
  currencies?: ReadonlyArray<string> | undefined;
  /** The driver rests on second-hand sources. */
  experimental?: boolean | undefined;
  /** The provider's id of a payment is the application's reference. */
  referenceIsPaymentId?: boolean | undefined;
  /** For how long a create can be repeated with its key without making a second payment. Empty if it cannot. */
  createRepeatableSeconds?: number | null | undefined;
  /** The same for a refund. */
  refundRepeatableSeconds?: number | null | undefined;
  /** A failed payment can never be paid. */
  failedIsFinal?: boolean | undefined;
  /** For how long a payment can be paid, where the payment does not say. */
  paymentLifetimeSeconds?: number | null | undefined;
  /** The least time that the provider allows between two polls of one payment. */
  minPollIntervalSeconds?: number | null | undefined;
  /** There is no provider: a person approves or rejects each payment. */
  manual?: boolean | undefined;
  /** Whether the credentials move real money, if that is known. */
  livemode?: boolean | null | undefined;
  /** The HTTP statuses that the provider needs in answer to its webhooks. */
  replyCodes?: ReplyCodesInit | undefined;
}

/** When the money is taken. */
export type CaptureMethod =
  | "automatic"
  | "manual";

/** How to capture an authorised payment. */
export interface CapturePayment {
  /** The part to capture, in minor units. The default is all of it. */
  amount?: number | null | undefined;
  /** Options of one provider, such as a fiscal receipt. */
  options?: Readonly<Record<string, unknown>> | undefined;
}

/** Who an event is delivered to. Each has its own order, tries and failures. */
export type Consumer =
  | "listeners"
  | "webhook"
  | "email"
  | "admin_email";

/** A buyer. */
export interface Customer {
  /** The provider's id. */
  readonly id: string | null;
  /** The e-mail address. */
  readonly email: string | null;
  /** The full name. */
  readonly name: string | null;
  /** The phone number. */
  readonly phone: string | null;
  /** The postal address. */
  readonly address: Address | null;
  /** The application's own data. */
  readonly metadata: Metadata;
  /** A note. */
  readonly description: string | null;
}

/** A buyer. */
export interface CustomerInit {
  /** The provider's id. */
  id?: string | null | undefined;
  /** The e-mail address. */
  email?: string | null | undefined;
  /** The full name. */
  name?: string | null | undefined;
  /** The phone number. */
  phone?: string | null | undefined;
  /** The postal address. */
  address?: AddressInit | null | undefined;
  /** The application's own data. */
  metadata?: Metadata | undefined;
  /** A note. */
  description?: string | null | undefined;
}

/** How much one run of `deliver` takes up. */
export interface DeliverOptions {
  /** The most references to deliver events of, for each consumer: 1,000 by default. */
  limit?: number | null | undefined;
  /** Only the events of this reference. */
  reference?: string | null | undefined;
  /** Only to this consumer. */
  consumer?: Consumer | null | undefined;
  /** Also tries the events whose next try is not due yet. */
  ignoreBackoff?: boolean | undefined;
}

/** One attempt to deliver a webhook. */
export interface DeliveryAttempt {
  /** The webhook's `number`. */
  readonly webhook: number;
  /** The provider's name for the event. */
  readonly event: string;
  /** The id that the webhook is about. */
  readonly subject: string;
  /** Where it was to go. */
  readonly url: string | null;
  /** The receiver's status. */
  readonly status: number | null;
  /** The start of the receiver's reply. */
  readonly reply: string;
  /** Whether the provider would count that reply as received. */
  readonly acknowledged: boolean;
  /** Why there is no reply: it was dropped, had no URL on loopback, or the request failed. */
  readonly error: string | null;
}

/** What one run of `deliver` did. An event counts once for each consumer. */
export interface DeliveryReport {
  /** Events that are done. */
  readonly delivered: number;
  /** Events that failed, and will be tried again. */
  readonly failed: number;
  /** Events that failed for the last time. */
  readonly setAside: number;
  /** Whether it stopped at its limit, so that more may be due. */
  readonly more: boolean;
}

/** How a provider's webhooks are delivered over HTTP. The default is not to deliver them. */
export interface DeliverySettings {
  /** Delivers to each payment's own callback URL. A `url` implies it. */
  enabled?: boolean | undefined;
  /** The receiver of every webhook, on loopback. */
  url?: string | null | undefined;
  /** Sends each webhook this many further times. */
  repeat?: number | undefined;
  /** Sends the newest waiting webhook first. */
  reorder?: boolean | undefined;
  /** Loses the next this many webhooks. */
  drop?: number | undefined;
  /** Keeps webhooks waiting until this is switched off again. */
  hold?: boolean | undefined;
}

/** How far an event has come with one consumer. */
export type DeliveryStatus =
  | "pending"
  | "delivered"
  | "set_aside";

/** What an event is about. A gateway's `entities` lists those that it handles. */
export type EntityKind =
  | "payment"
  | "refund"
  | "subscription"
  | "payment_method"
  | "dispute";

/** The fields of a [`PaymentError`]. */
export interface ErrorDetails {
  /** What the caller should do. */
  readonly kind: ErrorKind;
  /** A stable code, such as `not_found` or `circuit_open`. The kind's text where there is no finer one. */
  readonly code: string;
  /** The cause, for a developer. */
  readonly message: string;
  /** Whether making the same call again is safe and may help. */
  readonly retryable: boolean;
  /** The provider's own code, such as `card_declined`. */
  readonly providerCode: string | null;
  /** The provider's own class of error. */
  readonly errorType: string | null;
  /** Why the payment was declined, in the provider's words. */
  readonly declineCode: string | null;
  /** The field or config key at fault. */
  readonly param: string | null;
  /** The id to quote to the provider's support. */
  readonly requestId: string | null;
  /** The status of the provider's reply. */
  readonly httpStatus: number | null;
  /** The provider's id of the payment that the failed call left behind. */
  readonly paymentId: string | null;
  /** The provider's reply, with secrets and card numbers masked. */
  readonly details: unknown;
}

/** What the caller should do about an error. */
export type ErrorKind =
  | "config"
  | "invalid_request"
  | "declined"
  | "authentication"
  | "rate_limit"
  | "unavailable"
  | "outcome_unknown"
  | "unsupported"
  | "storage"
  | "internal";

/** A change of state. Its objects are as they were just after the change. */
export interface PaymentEvent {
  /** The same on every delivery. */
  readonly id: string;
  /** What changed. */
  readonly type: EventType;
  /** The tenant, empty by default. */
  readonly tenant: string;
  /** The gateway's name. */
  readonly gateway: string;
  /** The reference of the payment or subscription. */
  readonly reference: string | null;
  /** The payment, on payment, refund and dispute events, and on a renewal. */
  readonly payment: Payment | null;
  /** The refund, where the event is about exactly one. */
  readonly refund: PaymentRefund | null;
  /** The subscription, on its events. */
  readonly subscription: SubscriptionRecord | null;
  /** The saved method, on its events. */
  readonly paymentMethod: SavedMethod | null;
  /** The amount concerned: what was taken, what this event refunds, or else what was asked for. */
  readonly amount: number | null;
  /** Why a review is needed. */
  readonly reason: string | null;
  /** The id of the request that caused the change. */
  readonly correlationId: string | null;
  /** When the change was stored. */
  readonly createdAt: number;
}

/** An event's delivery to one consumer. */
export interface EventDelivery {
  /** Who it is for. */
  readonly consumer: Consumer;
  /** How far it has come. */
  readonly status: DeliveryStatus;
  /** How often it has been tried, until it is delivered. */
  readonly tries: number;
  /** When it is tried next. */
  readonly nextTryAt: number | null;
  /** Why the last try failed. */
  readonly lastError: string | null;
}

/** Which events to list. */
export interface EventFilter {
  /** Only those of this reference. */
  reference?: string | null | undefined;
  /** Only those of this type. */
  eventType?: EventType | null | undefined;
  /** Only those that some consumer has not had yet. */
  undelivered?: boolean | undefined;
  /** Only those that wait for `replay`. */
  setAside?: boolean | undefined;
  /** The size of the page: 50 by default, and at most 1,000. */
  limit?: number | null | undefined;
  /** The `nextCursor` of the page before. */
  cursor?: string | null | undefined;
}

/** A page of events, newest first. */
export interface EventPage {
  /** The events. */
  readonly items: ReadonlyArray<EventRecord>;
  /** The filter's `cursor` for the next page, if there is one. */
  readonly nextCursor: string | null;
}

/** A stored event, with its deliveries. */
export interface EventRecord {
  /** The event. */
  readonly event: PaymentEvent;
  /** One for each consumer that it was queued for. */
  readonly deliveries: ReadonlyArray<EventDelivery>;
}

/** The change of state that an event tells of. */
export type EventType =
  | "payment.initiated"
  | "payment.created"
  | "payment.processing"
  | "payment.requires_action"
  | "payment.requires_capture"
  | "payment.succeeded"
  | "payment.failed"
  | "payment.canceled"
  | "payment.expired"
  | "payment.refunded"
  | "payment.needs_review"
  | "refund.pending"
  | "refund.failed"
  | "subscription.created"
  | "subscription.updated"
  | "subscription.canceled"
  | "subscription.renewed"
  | "subscription.payment_failed"
  | "payment_method.attached"
  | "payment_method.updated"
  | "payment_method.detached"
  | "dispute.opened"
  | "dispute.closed";

/** One API call as the provider saw it. The `Authorization` header and card numbers are masked, long bodies cut. */
export interface Exchange {
  /** Counts this provider's calls from 1, so the newest tells how many there have been. */
  readonly number: number;
  /** When it arrived, in Unix milliseconds. */
  readonly atMs: number;
  /** The request's method. */
  readonly method: string;
  /** The request's path, still encoded. */
  readonly path: string;
  /** The request's query, without its `?`. */
  readonly query: string;
  /** The request's headers. */
  readonly headers: ReadonlyArray<readonly [string, string]>;
  /** The request's body. */
  readonly body: string;
  /** The provider's status. Empty when a fault kept the request from taking effect. */
  readonly status: number | null;
  /** The provider's reply, which a fault may have replaced on the wire. */
  readonly reply: string;
  /** The fault that struck this call. */
  readonly fault: FaultKind | null;
}

/** A failure for a provider's next API calls. */
export interface Fault {
  /** What goes wrong. */
  kind: FaultKindInit;
  /** How many calls it strikes; one by default, and with `null` all until cleared. */
  times?: number | null | undefined;
  /** Only calls with this method. */
  method?: string | null | undefined;
  /** Only calls whose path contains this text. */
  path?: string | null | undefined;
  /** The request takes effect first, and only its reply is lost. */
  after?: boolean | undefined;
}

/** How an API call goes wrong. */
export type FaultKind =
  | { readonly type: "status"; /** From 200 to 599. */ readonly status: number; }
  | { readonly type: "stall"; }
  | { readonly type: "delay"; /** How long to wait. */ readonly millis: number; }
  | { readonly type: "drip"; /** The pause between bytes. */ readonly millis: number; }
  | { readonly type: "reset"; }
  | { readonly type: "redirect"; }
  | { readonly type: "html"; /** From 200 to 599. */ readonly status: number; }
  | { readonly type: "empty"; }
  | { readonly type: "huge"; };

/** How an API call goes wrong. */
export type FaultKindInit =
  | { type: "status"; /** From 200 to 599. */ status: number; }
  | { type: "stall"; }
  | { type: "delay"; /** How long to wait. */ millis: number; }
  | { type: "drip"; /** The pause between bytes. */ millis: number; }
  | { type: "reset"; }
  | { type: "redirect"; }
  | { type: "html"; /** From 200 to 599. */ status: number; }
  | { type: "empty"; }
  | { type: "huge"; };

/** A hash function that some provider signs with. */
export type Hash =
  | "md5"
  | "ripemd160"
  | "sha1"
  | "sha256"
  | "sha384"
  | "sha512";

/** The state of the ledger's database and outbox. */
export interface Health {
  /** `sqlite`, `postgres` or `mysql`. */
  readonly store: string;
  /** The database's address, without credentials. */
  readonly location: string;
  /** The stored format; 0 if there is no ledger yet. */
  readonly format: number;
  /** The format that this version writes. */
  readonly latestFormat: number;
  /** Whether new entries of the audit log are encrypted. */
  readonly encrypted: boolean;
  /** Deliveries that are due. Each count stops at 10,000. */
  readonly eventsWaiting: number;
  /** Deliveries that wait for `replay`. */
  readonly eventsSetAside: number;
  /** Payments that a person has to look at. */
  readonly paymentsToReview: number;
  /** Payments that `reconcile` should have checked over an hour ago. */
  readonly paymentsOverdue: number;
}

/** Where a payment stands at its provider. */
export type IntentStatus =
  | "requires_payment_method"
  | "requires_confirmation"
  | "requires_action"
  | "processing"
  | "requires_capture"
  | "succeeded"
  | "failed"
  | "canceled"
  | "expired";

/** A line of an order. */
export interface Item {
  /** What it is. */
  readonly name: string;
  /** How many. The default is one. */
  readonly quantity: number | null;
  /** The price of one, in minor units. */
  readonly amount: number | null;
}

/** A line of an order. */
export interface ItemInit {
  /** What it is. */
  name: string;
  /** How many. The default is one. */
  quantity?: number | null | undefined;
  /** The price of one, in minor units. */
  amount?: number | null | undefined;
}

/** The application's own texts, by name. Integers and booleans are accepted, and become texts. */
export type Metadata =
  | Readonly<Record<string, string>>;

/** What `migrate` did. */
export interface MigrationReport {
  /** The format before; 0 if there was no ledger. */
  readonly previousFormat: number;
  /** The format now. */
  readonly format: number;
}

/** What the buyer must do next. Its `type` says which fields are set. */
export interface NextAction {
  /** How to bring the buyer to pay. */
  readonly type: NextActionType;
  /** Where to send the browser. Other types have it too where the provider also offers a page or an app link. */
  readonly url: string | null;
  /** The form's method. */
  readonly method: string | null;
  /** The form's fields, or the details of the instructions, such as a bank account. */
  readonly fields: Readonly<Record<string, string>>;
  /** The token for the provider's script. */
  readonly clientToken: string | null;
  /** What else the provider's script needs, such as a public key. */
  readonly clientOptions: Readonly<Record<string, unknown>>;
  /** The provider's script. */
  readonly scriptUrl: string | null;
  /** A `data:` URL of the QR code's image, or else the text to encode. */
  readonly qrCode: string | null;
  /** A code that the buyer can type in place of scanning. */
  readonly code: string | null;
  /** Links that open the provider's apps, by name. */
  readonly links: Readonly<Record<string, string>>;
  /** A text for the buyer. */
  readonly message: string | null;
  /** The address of a redirect, under the name that yiisoft/payments uses. */
  readonly redirectToUrl: RedirectToUrl | null;
}

/** What the buyer must do next. Its `type` says which fields are set. */
export interface NextActionInit {
  /** How to bring the buyer to pay. */
  type: NextActionType;
  /** Where to send the browser. Other types have it too where the provider also offers a page or an app link. */
  url?: string | null | undefined;
  /** The form's method. */
  method?: string | null | undefined;
  /** The form's fields, or the details of the instructions, such as a bank account. */
  fields?: Readonly<Record<string, string>> | undefined;
  /** The token for the provider's script. */
  clientToken?: string | null | undefined;
  /** What else the provider's script needs, such as a public key. */
  clientOptions?: Readonly<Record<string, unknown>> | undefined;
  /** The provider's script. */
  scriptUrl?: string | null | undefined;
  /** A `data:` URL of the QR code's image, or else the text to encode. */
  qrCode?: string | null | undefined;
  /** A code that the buyer can type in place of scanning. */
  code?: string | null | undefined;
  /** Links that open the provider's apps, by name. */
  links?: Readonly<Record<string, string>> | undefined;
  /** A text for the buyer. */
  message?: string | null | undefined;
  /** The address of a redirect, under the name that yiisoft/payments uses. */
  redirectToUrl?: RedirectToUrlInit | null | undefined;
}

/** How to bring the buyer to pay. */
export type NextActionType =
  | "redirect"
  | "form"
  | "client_token"
  | "qr_code"
  | "instructions";

/** Something that happened and changed no payment. */
export interface Notice {
  /** What it is about. */
  readonly type: NoticeType;
  /** The gateway's name. */
  readonly gateway: string;
  /** A line for a log. */
  readonly message: string;
  /** The id that runs through the logs, the audit record and the reply. */
  readonly correlationId: string | null;
  /** The reason code of a failed verification, or the last error of an event that was set aside. */
  readonly reason: string | null;
  /** The headers of a refused webhook, with secrets and signatures redacted. */
  readonly headers: Readonly<Record<string, string>>;
  /** The method and address of a call that timed out, without its query. */
  readonly endpoint: string | null;
  /** How long that call took. */
  readonly durationMs: number | null;
}

/** What a notice is about. */
export type NoticeType =
  | "webhook.received"
  | "webhook.unmatched"
  | "webhook.verification_failed"
  | "gateway.timeout"
  | "circuit.opened"
  | "event.set_aside";

/** Something that a gateway may be able to do. */
export type Operation =
  | "create_checkout"
  | "create_payment_intent"
  | "client_token"
  | "charge_payment_method"
  | "save_payment_method"
  | "retrieve_payment_intent"
  | "find_payment"
  | "confirm_payment_intent"
  | "capture_payment_intent"
  | "partial_capture"
  | "cancel_payment_intent"
  | "create_refund"
  | "partial_refund"
  | "retrieve_refund"
  | "list_refunds"
  | "create_customer"
  | "retrieve_customer"
  | "update_customer"
  | "delete_customer"
  | "create_payment_method"
  | "attach_payment_method"
  | "detach_payment_method"
  | "list_payment_methods"
  | "create_subscription"
  | "retrieve_subscription"
  | "cancel_subscription";

/** One attempt to pay for a reference. */
export interface Payment extends PaymentFlags {
  /** The ledger's id of this attempt. */
  readonly id: string;
  /** The application's own reference, such as an order number. */
  readonly reference: string;
  /** Which attempt on the reference this is, from 1. */
  readonly attempt: number;
  /** The gateway's name. */
  readonly gateway: string;
  /** The provider's id, once it is known. */
  readonly paymentId: string | null;
  /** Where it stands. */
  readonly status: PaymentStatus;
  /** The amount asked for, in minor units. */
  readonly amount: number;
  /** The currency asked for. */
  readonly currency: string;
  /** The amount that the provider took. */
  readonly capturedAmount: number;
  /** The currency of the captured and refunded amounts, where it is not the one asked for. */
  readonly capturedCurrency: string | null;
  /** The amount that has been given back. */
  readonly refundedAmount: number;
  /** The refunds, those made elsewhere included. */
  readonly refunds: ReadonlyArray<PaymentRefund>;
  /** Why it failed. */
  readonly failureReason: string | null;
  /** What the buyer does next, while there is something to do. */
  readonly nextAction: NextAction | null;
  /** Whether an authorisation waits for `capture`. */
  readonly captureMethod: CaptureMethod;
  /** Whether a person has to look at it. */
  readonly needsReview: boolean;
  /** The latest reason for a review, such as `amount_mismatch`. */
  readonly reviewReason: string | null;
  /** Whether a dispute is open. */
  readonly disputed: boolean;
  /** Whether a later `start` replaced this attempt. */
  readonly superseded: boolean;
  /** False for a test payment, where that is known. */
  readonly livemode: boolean | null;
  /** The unguessable token in the addresses of the buyer's pages. */
  readonly token: string;
  /** The page that takes the buyer through any `nextAction`, if `public_url` was set when it was stored. */
  readonly payUrl: string | null;
  /** The page that shows the buyer how it stands, likewise. */
  readonly statusUrl: string | null;
  /** The buyer. */
  readonly customer: Customer | null;
  /** What is being paid for. */
  readonly description: string | null;
  /** The lines of the order. */
  readonly items: ReadonlyArray<Item>;
  /** The application's own data. */
  readonly metadata: Metadata;
  /** Where the buyer goes after paying. */
  readonly successUrl: string | null;
  /** Where the buyer goes after a failure. */
  readonly failureUrl: string | null;
  /** The buyer's note of how a manual payment was made. */
  readonly proof: string | null;
  /** The saved method that was charged, or that this payment saved. */
  readonly paymentMethodId: string | null;
  /** The provider's id of the subscription, if this is one of its invoices. */
  readonly subscriptionId: string | null;
  /** When it can no longer be paid, where that is known. */
  readonly expiresAt: number | null;
  /** When the ledger accepted it as paid. */
  readonly paidAt: number | null;
  /** When it was stored. */
  readonly createdAt: number;
  /** When it last changed. */
  readonly updatedAt: number;
}

/** How to confirm, capture or cancel a payment. */
export interface PaymentAction {
  /** To capture a part: how much, in minor units. */
  readonly amount: number | null;
  /** The currency of `amount`. The default is the payment's. */
  readonly currency: string | null;
  /** To confirm: the method to use. */
  readonly paymentMethodId: string | null;
  /** To confirm: where the provider sends the buyer afterwards. */
  readonly returnUrl: string | null;
  /** To cancel: why. */
  readonly reason: string | null;
  /** Makes a repeat of this request safe, where the provider has such keys. The default is a new random key. */
  readonly idempotencyKey: string | null;
  /** Options of one provider. */
  readonly options: Readonly<Record<string, unknown>>;
}

/** How to confirm, capture or cancel a payment. */
export interface PaymentActionInit {
  /** To capture a part: how much, in minor units. */
  amount?: number | null | undefined;
  /** The currency of `amount`. The default is the payment's. */
  currency?: string | null | undefined;
  /** To confirm: the method to use. */
  paymentMethodId?: string | null | undefined;
  /** To confirm: where the provider sends the buyer afterwards. */
  returnUrl?: string | null | undefined;
  /** To cancel: why. */
  reason?: string | null | undefined;
  /** Makes a repeat of this request safe, where the provider has such keys. The default is a new random key. */
  idempotencyKey?: string | null | undefined;
  /** Options of one provider. */
  options?: Readonly<Record<string, unknown>> | undefined;
}

/** Which payments to list. Every attempt is listed. */
export interface PaymentFilter {
  /** Only those with this status. */
  status?: PaymentStatus | null | undefined;
  /** Only those of this gateway. */
  gateway?: string | null | undefined;
  /** Only those with exactly this reference. */
  reference?: string | null | undefined;
  /** Only those of the buyer with this address, in either case. */
  email?: string | null | undefined;
  /** Only those that do, or do not, need a review. */
  needsReview?: boolean | null | undefined;
  /** Only those stored at or after this time. */
  createdFrom?: number | null | undefined;
  /** Only those stored before this time. */
  createdBefore?: number | null | undefined;
  /** The size of the page: 50 by default, and at most 1,000. */
  limit?: number | null | undefined;
  /** The `nextCursor` of the page before. */
  cursor?: string | null | undefined;
}

/** A payment, as its provider sees it. A field that the provider does not report is empty. */
export interface PaymentIntent {
  /** The provider's id. */
  readonly id: string;
  /** Where it stands. */
  readonly status: IntentStatus;
  /** The provider's own word for that. */
  readonly providerStatus: string | null;
  /** Further facts under the provider's own names. Each provider's page lists its own. */
  readonly providerDetails: Metadata;
  /** The amount asked for, in minor units. */
  readonly amount: number | null;
  /** The amount held or taken, where the provider reports it apart from `amount`. */
  readonly amountReceived: number | null;
  /** How far the amounts can be compared with the application's. */
  readonly amountQuality: AmountQuality;
  /** The currency. */
  readonly currency: string | null;
  /** The application's own reference. */
  readonly reference: string | null;
  /** The token that was sent with the request, if the provider gives it back and nobody else can set it. */
  readonly attemptToken: string | null;
  /** The provider's other ids of this payment, such as a checkout's or a capture's. */
  readonly relatedIds: ReadonlyArray<string>;
  /** The provider's id of the customer. */
  readonly customerId: string | null;
  /** The provider's id of the method. */
  readonly paymentMethodId: string | null;
  /** The subscription that it pays for. */
  readonly subscriptionId: string | null;
  /** The token for the provider's script. Give it to the buyer alone. */
  readonly clientSecret: string | null;
  /** What is being paid for. */
  readonly description: string | null;
  /** The application's own data. */
  readonly metadata: Metadata;
  /** What the buyer must do. */
  readonly nextAction: NextAction | null;
  /** The provider's records of each try or capture, in its own shape. */
  readonly charges: ReadonlyArray<Readonly<Record<string, unknown>>>;
  /** When the money is taken. */
  readonly captureMethod: CaptureMethod | null;
  /** Whether it was confirmed as it was created. */
  readonly confirm: boolean | null;
  /** Whether the buyer was absent. */
  readonly offSession: boolean | null;
  /** Where the provider sends its receipt. */
  readonly receiptEmail: string | null;
  /** The text on the buyer's statement. */
  readonly statementDescriptor: string | null;
  /** The buyer has agreed, but nothing is held or taken until `confirmPaymentIntent`. */
  readonly needsConfirmation: boolean;
  /** Why the last try failed. */
  readonly failureReason: string | null;
  /** Why a person should look at it, such as a late or partial payment. */
  readonly reviewReason: string | null;
  /** The refunds that the provider listed with it. */
  readonly refunds: ReadonlyArray<Refund>;
  /** The provider's running total of refunds. */
  readonly refundedTotal: number | null;
  /** Whether real money moves. */
  readonly livemode: boolean | null;
  /** When it was created, in Unix seconds. */
  readonly createdAt: number | null;
  /** When it can no longer be paid or captured, in Unix seconds. */
  readonly expiresAt: number | null;
}

/** A payment, as its provider sees it. A field that the provider does not report is empty. */
export interface PaymentIntentInit {
  /** The provider's id. */
  id: string;
  /** Where it stands. */
  status: IntentStatus;
  /** The provider's own word for that. */
  providerStatus?: string | null | undefined;
  /** Further facts under the provider's own names. Each provider's page lists its own. */
  providerDetails?: Metadata | undefined;
  /** The amount asked for, in minor units. */
  amount?: number | null | undefined;
  /** The amount held or taken, where the provider reports it apart from `amount`. */
  amountReceived?: number | null | undefined;
  /** How far the amounts can be compared with the application's. */
  amountQuality?: AmountQuality | undefined;
  /** The currency. */
  currency?: string | null | undefined;
  /** The application's own reference. */
  reference?: string | null | undefined;
  /** The token that was sent with the request, if the provider gives it back and nobody else can set it. */
  attemptToken?: string | null | undefined;
  /** The provider's other ids of this payment, such as a checkout's or a capture's. */
  relatedIds?: ReadonlyArray<string> | undefined;
  /** The provider's id of the customer. */
  customerId?: string | null | undefined;
  /** The provider's id of the method. */
  paymentMethodId?: string | null | undefined;
  /** The subscription that it pays for. */
  subscriptionId?: string | null | undefined;
  /** The token for the provider's script. Give it to the buyer alone. */
  clientSecret?: string | null | undefined;
  /** What is being paid for. */
  description?: string | null | undefined;
  /** The application's own data. */
  metadata?: Metadata | undefined;
  /** What the buyer must do. */
  nextAction?: NextActionInit | null | undefined;
  /** The provider's records of each try or capture, in its own shape. */
  charges?: ReadonlyArray<Readonly<Record<string, unknown>>> | undefined;
  /** When the money is taken. */
  captureMethod?: CaptureMethod | null | undefined;
  /** Whether it was confirmed as it was created. */
  confirm?: boolean | null | undefined;
  /** Whether the buyer was absent. */
  offSession?: boolean | null | undefined;
  /** Where the provider sends its receipt. */
  receiptEmail?: string | null | undefined;
  /** The text on the buyer's statement. */
  statementDescriptor?: string | null | undefined;
  /** The buyer has agreed, but nothing is held or taken until `confirmPaymentIntent`. */
  needsConfirmation?: boolean | undefined;
  /** Why the last try failed. */
  failureReason?: string | null | undefined;
  /** Why a person should look at it, such as a late or partial payment. */
  reviewReason?: string | null | undefined;
  /** The refunds that the provider listed with it. */
  refunds?: ReadonlyArray<RefundInit> | undefined;
  /** The provider's running total of refunds. */
  refundedTotal?: number | null | undefined;
  /** Whether real money moves. */
  livemode?: boolean | null | undefined;
  /** When it was created, in Unix seconds. */
  createdAt?: number | null | undefined;
  /** When it can no longer be paid or captured, in Unix seconds. */
  expiresAt?: number | null | undefined;
}

/** A way to pay. */
export interface PaymentMethod {
  /** The provider's id. */
  readonly id: string | null;
  /** The kind. Empty if the provider names one that is not listed. */
  readonly type: PaymentMethodType | null;
  /** To create one, the provider's fields for its kind. In a reply: `brand`, `last4`, `expMonth` and `expYear`. */
  readonly details: Readonly<Record<string, unknown>>;
  /** The customer that it is saved for. */
  readonly customerId: string | null;
  /** The holder's name, e-mail and address. */
  readonly billingDetails: Readonly<Record<string, unknown>>;
  /** The application's own data. */
  readonly metadata: Metadata;
}

/** A way to pay. */
export interface PaymentMethodInit {
  /** The provider's id. */
  id?: string | null | undefined;
  /** The kind. Empty if the provider names one that is not listed. */
  type?: PaymentMethodType | null | undefined;
  /** To create one, the provider's fields for its kind. In a reply: `brand`, `last4`, `expMonth` and `expYear`. */
  details?: Readonly<Record<string, unknown>> | undefined;
  /** The customer that it is saved for. */
  customerId?: string | null | undefined;
  /** The holder's name, e-mail and address. */
  billingDetails?: Readonly<Record<string, unknown>> | undefined;
  /** The application's own data. */
  metadata?: Metadata | undefined;
}

/** A kind of payment method. */
export type PaymentMethodType =
  | "card"
  | "paypal"
  | "sepa_debit";

/** A page of payments, newest first. */
export interface PaymentPage {
  /** The payments. */
  readonly items: ReadonlyArray<Payment>;
  /** The filter's `cursor` for the next page, if there is one. */
  readonly nextCursor: string | null;
}

/** Names a payment. The id is enough for most providers; a few need its amount or its reference as well. */
export interface PaymentRef {
  /** The provider's id. Empty to find a payment whose id never arrived. */
  readonly id: string;
  /** The amount that the payment was created with. */
  readonly amount: number | null;
  /** Its currency. */
  readonly currency: string | null;
  /** Its reference. */
  readonly reference: string | null;
  /** Its attempt token. */
  readonly attemptToken: string | null;
  /** When it was created, in Unix seconds. */
  readonly createdAt: number | null;
}

/** Names a payment. The id is enough for most providers; a few need its amount or its reference as well. */
export interface PaymentRefInit {
  /** The provider's id. Empty to find a payment whose id never arrived. */
  id?: string | undefined;
  /** The amount that the payment was created with. */
  amount?: number | null | undefined;
  /** Its currency. */
  currency?: string | null | undefined;
  /** Its reference. */
  reference?: string | null | undefined;
  /** Its attempt token. */
  attemptToken?: string | null | undefined;
  /** When it was created, in Unix seconds. */
  createdAt?: number | null | undefined;
}

/** A refund of a payment in the ledger. */
export interface PaymentRefund {
  /** The ledger's id. */
  readonly id: string;
  /** The provider's id, where it gives one. */
  readonly refundId: string | null;
  /** Where it stands. */
  readonly status: PaymentRefundStatus;
  /** The amount, in minor units. */
  readonly amount: number;
  /** The reason that the application gave. */
  readonly reason: string | null;
  /** The key that the application gave. */
  readonly idempotencyKey: string | null;
  /** Where the buyer claims the money, at providers that pay a refund so. Show it to the buyer only. */
  readonly claimUrl: string | null;
  /** Why it failed. */
  readonly failureReason: string | null;
  /** When it was asked for, or first reported. */
  readonly createdAt: number;
}

/** Where a refund stands in the ledger. */
export type PaymentRefundStatus =
  | "unknown"
  | "pending"
  | "succeeded"
  | "failed";

/** A payment to create. */
export interface PaymentRequest {
  /** The amount, in minor units. */
  readonly amount: number;
  /** The ISO 4217 code. The default is `default_currency`. */
  readonly currency: string | null;
  /** The application's own reference, such as an order number. It is never altered: one that cannot travel is refused. */
  readonly reference: string | null;
  /** A random token that the provider gives back with events, where it can. */
  readonly attemptToken: string | null;
  /** What is being paid for. */
  readonly description: string | null;
  /** The lines of the order. The provider is charged one line, for `amount`. */
  readonly items: ReadonlyArray<Item>;
  /** The buyer. */
  readonly customer: Customer | null;
  /** The provider's id of the customer. The default is `customer.id`. */
  readonly customerId: string | null;
  /** The provider's id of the method to use. */
  readonly paymentMethodId: string | null;
  /** Asks the provider to save the buyer's method for later charges. */
  readonly savePaymentMethod: boolean;
  /** Asks for a token for the provider's script, in place of a redirect. */
  readonly clientToken: boolean;
  /** `manual` only authorises. */
  readonly captureMethod: CaptureMethod | null;
  /** Confirms the payment as it is created. */
  readonly confirm: boolean;
  /** Says that the buyer is absent. */
  readonly offSession: boolean;
  /** Where the provider sends its receipt. */
  readonly receiptEmail: string | null;
  /** The text on the buyer's statement. */
  readonly statementDescriptor: string | null;
  /** Where the provider sends the buyer afterwards. */
  readonly returnUrl: string | null;
  /** Where the provider sends a buyer who gives up. The default is `returnUrl`. */
  readonly cancelUrl: string | null;
  /** Where the provider sends this payment's webhooks, if it takes an address with each payment. */
  readonly webhookUrl: string | null;
  /** The application's own data. */
  readonly metadata: Metadata;
  /** Makes a repeat of this request safe, where the provider has such keys. The default is a new random key. */
  readonly idempotencyKey: string | null;
  /** Options of one provider, such as a fiscal receipt. */
  readonly options: Readonly<Record<string, unknown>>;
}

/** A payment to create. */
export interface PaymentRequestInit {
  /** The amount, in minor units. */
  amount: number;
  /** The ISO 4217 code. The default is `default_currency`. */
  currency?: string | null | undefined;
  /** The application's own reference, such as an order number. It is never altered: one that cannot travel is refused. */
  reference?: string | null | undefined;
  /** A random token that the provider gives back with events, where it can. */
  attemptToken?: string | null | undefined;
  /** What is being paid for. */
  description?: string | null | undefined;
  /** The lines of the order. The provider is charged one line, for `amount`. */
  items?: ReadonlyArray<ItemInit> | undefined;
  /** The buyer. */
  customer?: CustomerInit | null | undefined;
  /** The provider's id of the customer. The default is `customer.id`. */
  customerId?: string | null | undefined;
  /** The provider's id of the method to use. */
  paymentMethodId?: string | null | undefined;
  /** Asks the provider to save the buyer's method for later charges. */
  savePaymentMethod?: boolean | undefined;
  /** Asks for a token for the provider's script, in place of a redirect. */
  clientToken?: boolean | undefined;
  /** `manual` only authorises. */
  captureMethod?: CaptureMethod | null | undefined;
  /** Confirms the payment as it is created. */
  confirm?: boolean | undefined;
  /** Says that the buyer is absent. */
  offSession?: boolean | undefined;
  /** Where the provider sends its receipt. */
  receiptEmail?: string | null | undefined;
  /** The text on the buyer's statement. */
  statementDescriptor?: string | null | undefined;
  /** Where the provider sends the buyer afterwards. */
  returnUrl?: string | null | undefined;
  /** Where the provider sends a buyer who gives up. The default is `returnUrl`. */
  cancelUrl?: string | null | undefined;
  /** Where the provider sends this payment's webhooks, if it takes an address with each payment. */
  webhookUrl?: string | null | undefined;
  /** The application's own data. */
  metadata?: Metadata | undefined;
  /** Makes a repeat of this request safe, where the provider has such keys. The default is a new random key. */
  idempotencyKey?: string | null | undefined;
  /** Options of one provider, such as a fiscal receipt. */
  options?: Readonly<Record<string, unknown>> | undefined;
}

/** Where a payment stands in the ledger. */
export type PaymentStatus =
  | "pending"
  | "requires_payment_method"
  | "requires_confirmation"
  | "requires_action"
  | "processing"
  | "requires_capture"
  | "succeeded"
  | "failed"
  | "canceled"
  | "expired"
  | "held"
  | "partially_refunded"
  | "refunded";

/** What `prune` removes. Payments, and the keys that deduplication needs, are always kept. */
export interface PruneOptions {
  /** The age past which webhooks and events are removed: 90 days by default. */
  olderThanDays?: number | null | undefined;
  /** Also removes events that some consumer has not had, as in an application that has no listeners. */
  undelivered?: boolean | undefined;
}

/** What `prune` removed. */
export interface PruneReport {
  /** Entries of the audit log. */
  readonly webhooks: number;
  /** Events that had been delivered. */
  readonly events: number;
}

/** A payment that `reconcile` changed. */
export interface ReconcileChange {
  /** Its status before. */
  readonly previousStatus: PaymentStatus;
  /** The payment now. */
  readonly payment: Payment;
}

/** Something that `reconcile` could not check. */
export interface ReconcileFailure {
  /** Its reference. */
  readonly reference: string;
  /** Its gateway's name. */
  readonly gateway: string;
  /** The error's code. */
  readonly code: string;
  /** The error's message. */
  readonly message: string;
}

/** How much one run of `reconcile` takes up. */
export interface ReconcileOptions {
  /** Leaves alone what changed more recently. The default is `reconcile_min_age_seconds`. */
  minAgeSeconds?: number | null | undefined;
  /** The most payments, and the most subscriptions, to check: 100 by default. */
  limit?: number | null | undefined;
  /** Also checks those whose next check is not due yet. */
  ignoreBackoff?: boolean | undefined;
}

/** What one run of `reconcile` did. */
export interface ReconcileReport {
  /** How many payments and subscriptions it took up. */
  readonly checked: number;
  /** The payments that changed. */
  readonly changes: ReadonlyArray<ReconcileChange>;
  /** The references of the subscriptions that changed. */
  readonly subscriptionsChanged: ReadonlyArray<string>;
  /** Those that could not be checked. They are tried again later. */
  readonly failures: ReadonlyArray<ReconcileFailure>;
  /** Whether it stopped at its limit, so that more may be due. */
  readonly more: boolean;
}

/** The address of a redirect. */
export interface RedirectToUrl {
  /** Where to send the browser. */
  readonly url: string;
}

/** The address of a redirect. */
export interface RedirectToUrlInit {
  /** Where to send the browser. */
  url: string;
}

/** A refund, as its provider sees it. */
export interface Refund {
  /** The provider's id, where it gives one. */
  readonly id: string | null;
  /** Where it stands. */
  readonly status: RefundStatus;
  /** The provider's own word for that. */
  readonly providerStatus: string | null;
  /** The provider's id of the payment. */
  readonly paymentId: string | null;
  /** The amount, in minor units. */
  readonly amount: number | null;
  /** The currency. */
  readonly currency: string | null;
  /** When it was created, in Unix seconds. */
  readonly created: number | null;
  /** Where the buyer claims it. Whoever has this link can take the money. */
  readonly claimUrl: string | null;
  /** Why it failed. */
  readonly failureReason: string | null;
}

/** A refund, as its provider sees it. */
export interface RefundInit {
  /** The provider's id, where it gives one. */
  id?: string | null | undefined;
  /** Where it stands. */
  status: RefundStatus;
  /** The provider's own word for that. */
  providerStatus?: string | null | undefined;
  /** The provider's id of the payment. */
  paymentId?: string | null | undefined;
  /** The amount, in minor units. */
  amount?: number | null | undefined;
  /** The currency. */
  currency?: string | null | undefined;
  /** When it was created, in Unix seconds. */
  created?: number | null | undefined;
  /** Where the buyer claims it. Whoever has this link can take the money. */
  claimUrl?: string | null | undefined;
  /** Why it failed. */
  failureReason?: string | null | undefined;
}

/** A refund to make. */
export interface RefundPayment {
  /** The amount, in minor units. The default is all that is left. */
  amount?: number | null | undefined;
  /** Why it is refunded. */
  reason?: string | null | undefined;
  /** Identifies the refund within its reference: a repeat gives the first one back. */
  idempotencyKey?: string | null | undefined;
  /** Options of one provider, such as a fiscal receipt. */
  options?: Readonly<Record<string, unknown>> | undefined;
}

/** A refund to make. */
export interface RefundRequest {
  /** How much, in minor units. The default is all that is left. */
  readonly amount: number | null;
  /** The currency of `amount`. The default is the payment's. */
  readonly currency: string | null;
  /** Why. */
  readonly reason: string | null;
  /** The application's own data. */
  readonly metadata: Metadata;
  /** Makes a repeat of this request safe, where the provider has such keys. The default is a new random key. */
  readonly idempotencyKey: string | null;
  /** Options of one provider, such as a fiscal receipt. */
  readonly options: Readonly<Record<string, unknown>>;
}

/** A refund to make. */
export interface RefundRequestInit {
  /** How much, in minor units. The default is all that is left. */
  amount?: number | null | undefined;
  /** The currency of `amount`. The default is the payment's. */
  currency?: string | null | undefined;
  /** Why. */
  reason?: string | null | undefined;
  /** The application's own data. */
  metadata?: Metadata | undefined;
  /** Makes a repeat of this request safe, where the provider has such keys. The default is a new random key. */
  idempotencyKey?: string | null | undefined;
  /** Options of one provider, such as a fiscal receipt. */
  options?: Readonly<Record<string, unknown>> | undefined;
}

/** Where a refund stands at its provider. */
export type RefundStatus =
  | "pending"
  | "succeeded"
  | "failed";

/** A payment that was made without `start`. */
export interface RegisterPayment {
  /** The application's own reference. */
  reference: string;
  /** The provider's id. */
  paymentId: string;
  /** The amount to expect, in minor units. */
  amount: number;
  /** The ISO 4217 code. The default is `default_currency`. */
  currency?: string | null | undefined;
  /** The buyer. */
  customer?: CustomerInit | null | undefined;
  /** What is being paid for. */
  description?: string | null | undefined;
  /** The application's own data. */
  metadata?: Metadata | undefined;
  /** `manual` if an authorisation is to wait for `capture`. */
  captureMethod?: CaptureMethod | null | undefined;
}

/** The HTTP response to send to the provider. */
export interface Reply {
  /** The HTTP status. */
  readonly status: number;
  /** The HTTP headers. */
  readonly headers: Readonly<Record<string, string>>;
  /** The body, which some providers need exactly. */
  readonly body: string;
  /** What became of the webhook. */
  readonly outcome: ReplyOutcome;
  /** Why it was not applied. */
  readonly reasonCode: string | null;
  /** The reference of the payment or subscription that it matched. */
  readonly reference: string | null;
  /** The id that runs through the logs and the audit record. */
  readonly correlationId: string;
}

/** The HTTP statuses with which a provider's webhooks are answered. */
export interface ReplyCodes {
  /** It is recorded. */
  readonly accepted: number;
  /** It failed verification. */
  readonly rejected: number;
  /** It should be sent again. */
  readonly retry: number;
}

/** The HTTP statuses with which a provider's webhooks are answered. */
export interface ReplyCodesInit {
  /** It is recorded. */
  accepted?: number | undefined;
  /** It failed verification. */
  rejected?: number | undefined;
  /** It should be sent again. */
  retry?: number | undefined;
}

/** What became of a webhook. */
export type ReplyOutcome =
  | "applied"
  | "duplicate"
  | "ignored"
  | "unmatched"
  | "rejected"
  | "stale"
  | "unknown_gateway"
  | "too_large"
  | "throttled"
  | "listener_failed"
  | "retry";

/** What a buyer came back from. */
export interface ReturnResult {
  /** The payment, unless it was a subscription. */
  readonly payment: Payment | null;
  /** The subscription, unless it was a payment. */
  readonly subscription: SubscriptionRecord | null;
  /** False if the provider could not be asked, so that the status is the stored one. */
  readonly confirmed: boolean;
  /** False if the request named the payment only by an id that a stranger could guess. Then show nothing of it. */
  readonly authentic: boolean;
}

/** What a framework adds to a request for one of the routes. */
export interface RouteOptions {
  /** Hidden fields for the forms that post back to these routes, such as a CSRF token. No provider sees them. */
  formFields?: Readonly<Record<string, string>> | undefined;
}

/** An HTTP response, to be sent as it is. */
export interface RouteReply {
  /** The HTTP status. */
  readonly status: number;
  /** The headers. */
  readonly headers: Readonly<Record<string, string>>;
  /** The body. */
  readonly body: string;
}

/** The event that [`sampleEvent`](crate::sample_event) signs. */
export interface SampleEvent {
  /** Tillway's name for it, such as `payment.succeeded`. */
  eventType?: string | undefined;
  /** The merchant's order reference. */
  reference?: string | undefined;
  /** In ISO 4217 minor units. */
  amount?: number | undefined;
  /** By default, the provider's usual currency. */
  currency?: string | null | undefined;
  /** The provider's id of the payment. By default, a new one. */
  paymentId?: string | null | undefined;
}

/** A customer's saved way to pay. */
export interface SavedMethod {
  /** The provider's id, to give to `start`. */
  readonly paymentMethodId: string;
  /** The gateway's name. */
  readonly gateway: string;
  /** The provider's id of the customer. */
  readonly customerId: string | null;
  /** Its kind, such as `card`. */
  readonly methodType: string | null;
  /** A card's brand. */
  readonly brand: string | null;
  /** A card's last four digits. */
  readonly last4: string | null;
  /** A card's month of expiry. */
  readonly expMonth: number | null;
  /** A card's year of expiry. */
  readonly expYear: number | null;
  /** Whether it can still be charged. */
  readonly active: boolean;
  /** When it last changed. */
  readonly updatedAt: number;
}

/** How to start a [`Simulator`](crate::Simulator). */
export interface SimulatorOptions {
  /** The control API's port; each provider takes a fixed one of the ports that follow. By default all are free ports. */
  port?: number | null | undefined;
  /** The providers to start. By default, all. */
  providers?: ReadonlyArray<string> | undefined;
}

/** A payment to start. */
export interface StartPayment {
  /** The application's own reference, such as an order number: at most 255 bytes. */
  reference: string;
  /** The amount, in minor units. */
  amount: number;
  /** The ISO 4217 code. The default is `default_currency`. */
  currency?: string | null | undefined;
  /** The buyer. */
  customer?: CustomerInit | null | undefined;
  /** What is being paid for. */
  description?: string | null | undefined;
  /** The lines of the order. The provider is charged one line, for `amount`. */
  items?: ReadonlyArray<ItemInit> | undefined;
  /** The application's own data. */
  metadata?: Metadata | undefined;
  /** Where the buyer goes after paying. */
  successUrl?: string | null | undefined;
  /** Where the buyer goes after a failure. */
  failureUrl?: string | null | undefined;
  /** Where the provider sends the buyer, in place of the route under `public_url`. */
  returnUrl?: string | null | undefined;
  /** Where the provider sends a buyer who gives up. The default is the return URL. */
  cancelUrl?: string | null | undefined;
  /** Where the provider sends this payment's webhooks, in place of the route under `public_url`. */
  webhookUrl?: string | null | undefined;
  /** `manual` only authorises, until `capture` is called. */
  captureMethod?: CaptureMethod | null | undefined;
  /** A saved method to charge, in place of the hosted checkout. */
  paymentMethodId?: string | null | undefined;
  /** Asks the provider to save the buyer's method for later charges. */
  savePaymentMethod?: boolean | undefined;
  /** Asks for a token for the provider's script, in place of the hosted checkout. */
  clientToken?: boolean | undefined;
  /** Options of one provider, such as a fiscal receipt. */
  options?: Readonly<Record<string, unknown>> | undefined;
}

/** A subscription to start. */
export interface StartSubscription {
  /** The application's own reference. No payment from `start` may have the same. */
  reference: string;
  /** The provider's id of the plan or price. */
  plan: string;
  /** The subscriber. */
  customer?: CustomerInit | null | undefined;
  /** A saved method to charge, in place of the hosted checkout. */
  paymentMethodId?: string | null | undefined;
  /** The application's own data. */
  metadata?: Metadata | undefined;
  /** Where the buyer goes after subscribing. */
  successUrl?: string | null | undefined;
  /** Where the buyer goes otherwise. */
  failureUrl?: string | null | undefined;
  /** Where the provider sends the buyer, in place of the route under `public_url`. */
  returnUrl?: string | null | undefined;
  /** Where the provider sends a buyer who gives up. The default is the return URL. */
  cancelUrl?: string | null | undefined;
  /** Options of one provider. */
  options?: Readonly<Record<string, unknown>> | undefined;
}

/** A subscription, as its provider sees it. */
export interface Subscription {
  /** The provider's id. Until the buyer has finished a hosted checkout, it may be the checkout's. */
  readonly id: string;
  /** Where it stands. */
  readonly status: SubscriptionStatus;
  /** The provider's own word for that. */
  readonly providerStatus: string | null;
  /** The provider's other ids of it, such as a checkout's. */
  readonly relatedIds: ReadonlyArray<string>;
  /** The provider's id of the plan or price. */
  readonly plan: string | null;
  /** The provider's id of the customer. */
  readonly customerId: string | null;
  /** The application's own reference. */
  readonly reference: string | null;
  /** The token that was sent with the request. */
  readonly attemptToken: string | null;
  /** The end of the current period, in Unix seconds. */
  readonly currentPeriodEnd: number | null;
  /** Whether it ends with the current period. */
  readonly cancelAtPeriodEnd: boolean;
  /** What the buyer must do. */
  readonly nextAction: NextAction | null;
  /** The application's own data. */
  readonly metadata: Metadata;
  /** Whether real money moves. */
  readonly livemode: boolean | null;
  /** When it was created, in Unix seconds. */
  readonly createdAt: number | null;
}

/** A subscription, as its provider sees it. */
export interface SubscriptionInit {
  /** The provider's id. Until the buyer has finished a hosted checkout, it may be the checkout's. */
  id: string;
  /** Where it stands. */
  status: SubscriptionStatus;
  /** The provider's own word for that. */
  providerStatus?: string | null | undefined;
  /** The provider's other ids of it, such as a checkout's. */
  relatedIds?: ReadonlyArray<string> | undefined;
  /** The provider's id of the plan or price. */
  plan?: string | null | undefined;
  /** The provider's id of the customer. */
  customerId?: string | null | undefined;
  /** The application's own reference. */
  reference?: string | null | undefined;
  /** The token that was sent with the request. */
  attemptToken?: string | null | undefined;
  /** The end of the current period, in Unix seconds. */
  currentPeriodEnd?: number | null | undefined;
  /** Whether it ends with the current period. */
  cancelAtPeriodEnd?: boolean | undefined;
  /** What the buyer must do. */
  nextAction?: NextActionInit | null | undefined;
  /** The application's own data. */
  metadata?: Metadata | undefined;
  /** Whether real money moves. */
  livemode?: boolean | null | undefined;
  /** When it was created, in Unix seconds. */
  createdAt?: number | null | undefined;
}

/** A subscription in the ledger. Each paid invoice is a payment with the same reference. */
export interface SubscriptionRecord {
  /** The application's own reference. */
  readonly reference: string;
  /** The gateway's name. */
  readonly gateway: string;
  /** The provider's id, once it is known. */
  readonly subscriptionId: string | null;
  /** The provider's id of the plan or price. */
  readonly plan: string | null;
  /** Where it stands. */
  readonly status: SubscriptionStatus;
  /** The end of the latest period that was paid for. It only grows. */
  readonly paidUntil: number | null;
  /** Whether it ends with the current period. */
  readonly cancelAtPeriodEnd: boolean;
  /** What the buyer does next, until it has started. */
  readonly nextAction: NextAction | null;
  /** The subscriber. */
  readonly customer: Customer | null;
  /** The application's own data. */
  readonly metadata: Metadata;
  /** The unguessable token in its return address. */
  readonly token: string;
  /** Where the buyer goes after subscribing. */
  readonly successUrl: string | null;
  /** Where the buyer goes otherwise. */
  readonly failureUrl: string | null;
  /** False for a test subscription, where that is known. */
  readonly livemode: boolean | null;
  /** When it was stored. */
  readonly createdAt: number;
  /** When it last changed. */
  readonly updatedAt: number;
}

/** A subscription to create. */
export interface SubscriptionRequest {
  /** The provider's id of the plan or price. */
  readonly plan: string;
  /** The application's own reference. */
  readonly reference: string | null;
  /** A random token that the provider gives back with events, where it can. */
  readonly attemptToken: string | null;
  /** The buyer. */
  readonly customer: Customer | null;
  /** The provider's id of the customer. The default is `customer.id`. */
  readonly customerId: string | null;
  /** A saved method to charge, in place of the hosted checkout. */
  readonly paymentMethodId: string | null;
  /** Where the provider sends the buyer afterwards. */
  readonly returnUrl: string | null;
  /** Where the provider sends a buyer who gives up. The default is `returnUrl`. */
  readonly cancelUrl: string | null;
  /** The application's own data. */
  readonly metadata: Metadata;
  /** Makes a repeat of this request safe. The default is a new random key. */
  readonly idempotencyKey: string | null;
  /** Options of one provider. */
  readonly options: Readonly<Record<string, unknown>>;
}

/** A subscription to create. */
export interface SubscriptionRequestInit {
  /** The provider's id of the plan or price. */
  plan: string;
  /** The application's own reference. */
  reference?: string | null | undefined;
  /** A random token that the provider gives back with events, where it can. */
  attemptToken?: string | null | undefined;
  /** The buyer. */
  customer?: CustomerInit | null | undefined;
  /** The provider's id of the customer. The default is `customer.id`. */
  customerId?: string | null | undefined;
  /** A saved method to charge, in place of the hosted checkout. */
  paymentMethodId?: string | null | undefined;
  /** Where the provider sends the buyer afterwards. */
  returnUrl?: string | null | undefined;
  /** Where the provider sends a buyer who gives up. The default is `returnUrl`. */
  cancelUrl?: string | null | undefined;
  /** The application's own data. */
  metadata?: Metadata | undefined;
  /** Makes a repeat of this request safe. The default is a new random key. */
  idempotencyKey?: string | null | undefined;
  /** Options of one provider. */
  options?: Readonly<Record<string, unknown>> | undefined;
}

/** Where a subscription stands. */
export type SubscriptionStatus =
  | "incomplete"
  | "incomplete_expired"
  | "trialing"
  | "active"
  | "past_due"
  | "unpaid"
  | "paused"
  | "canceled";

/** Whether a gateway reports an event type. */
export type SupportStatus =
  | "supported"
  | "partially_supported"
  | "unsupported";

/** What charging a test payment method does. */
export type TestMethod =
  | "succeeds"
  | "declines"
  | "requires_action"
  | "stays_pending";

/** Everything that happened to a reference. */
export interface Timeline {
  /** The attempts, oldest first. */
  readonly attempts: ReadonlyArray<Payment>;
  /** The webhooks and events, oldest first. */
  readonly entries: ReadonlyArray<TimelineEntry>;
}

/** A webhook that came, or an event that was raised. */
export interface TimelineEntry {
  /** When it happened. */
  readonly at: number;
  /** One line about it. */
  readonly summary: string;
  /** The webhook, without its body. */
  readonly webhook: WebhookRecord | null;
  /** The event. */
  readonly event: EventRecord | null;
}

/** Whether a gateway reports one event type. */
export interface WebhookCapability {
  /** The event type. */
  readonly eventType: WebhookEventType;
  /** What it is about. */
  readonly entityKind: EntityKind;
  /** Whether it is reported. */
  readonly supportStatus: SupportStatus;
}

/** Whether a gateway reports one event type. */
export interface WebhookCapabilityInit {
  /** The event type. */
  eventType: WebhookEventType;
  /** What it is about. */
  entityKind: EntityKind;
  /** Whether it is reported. */
  supportStatus: SupportStatus;
}

/** What a verified webhook says. A field that the provider does not report is empty. */
export interface WebhookEvent {
  /** What happened. */
  eventType?: WebhookEventType | null | undefined;
  /** The provider's own name for that. */
  providerEventType?: string | null | undefined;
  /** The provider's own status, never translated. */
  paymentStatus?: string | null | undefined;
  /** Further facts under the provider's own names. Each provider's page lists its own. */
  providerDetails?: Metadata | undefined;
  /** The provider's id of the event. */
  eventId?: string | null | undefined;
  /** What tells this event from others where there is no `eventId`, if its other fields do not. */
  fingerprint?: string | null | undefined;
  /** When it happened by the provider's clock, in Unix seconds. */
  occurredAt?: number | null | undefined;
  /** Whether real money moves. */
  livemode?: boolean | null | undefined;
  /** The provider's id of the payment; on a refund or a dispute, of the payment that it concerns. */
  paymentId?: string | null | undefined;
  /** The provider's other ids of that payment, such as a checkout's or a capture's. */
  relatedIds?: ReadonlyArray<string> | undefined;
  /** The application's own reference. At some providers an outsider can choose it. */
  reference?: string | null | undefined;
  /** The token that was sent with the payment, if nobody else can set it. */
  attemptToken?: string | null | undefined;
  /** The amount, in minor units; on a refund, of that one refund. */
  amount?: number | null | undefined;
  /** How far the amount can be compared with the application's. */
  amountQuality?: AmountQuality | undefined;
  /** The currency. */
  currency?: string | null | undefined;
  /** The buyer has agreed, but nothing is held or taken until `confirmPaymentIntent`. */
  needsConfirmation?: boolean | undefined;
  /** Why the payment or the refund failed. */
  failureReason?: string | null | undefined;
  /** Why a person should look at it, such as a reversal, a lost dispute or a late payment. */
  reviewReason?: string | null | undefined;
  /** The provider's id of the refund. */
  refundId?: string | null | undefined;
  /** The provider's running total of refunds. */
  refundedTotal?: number | null | undefined;
  /** Other refunds that the provider listed with the payment. */
  refunds?: ReadonlyArray<RefundInit> | undefined;
  /** The provider's id of the dispute. */
  disputeId?: string | null | undefined;
  /** The provider's id of the customer. */
  customerId?: string | null | undefined;
  /** The provider's id of the payment method. */
  paymentMethodId?: string | null | undefined;
  /** The method, where the event describes it. */
  paymentMethod?: PaymentMethodInit | null | undefined;
  /** The provider's id of the subscription. */
  subscriptionId?: string | null | undefined;
  /** The subscription, where the event describes it. */
  subscription?: SubscriptionInit | null | undefined;
  /** The start of the period that an invoice is for, in Unix seconds. */
  periodStart?: number | null | undefined;
  /** The end of that period. */
  periodEnd?: number | null | undefined;
  /** The exact reply that stops the provider from sending it again, where it needs one. */
  ackBody?: string | null | undefined;
}

/** What a webhook reports. */
export type WebhookEventType =
  | "payment.created"
  | "payment.processing"
  | "payment.requires_action"
  | "payment.requires_capture"
  | "payment.succeeded"
  | "payment.failed"
  | "payment.canceled"
  | "payment.expired"
  | "payment.refunded"
  | "refund.pending"
  | "refund.failed"
  | "subscription.created"
  | "subscription.updated"
  | "subscription.canceled"
  | "subscription.renewed"
  | "subscription.payment_failed"
  | "payment_method.attached"
  | "payment_method.updated"
  | "payment_method.detached"
  | "dispute.opened"
  | "dispute.closed";

/** Which entries of the audit log to list. */
export interface WebhookFilter {
  /** Only those linked to this reference. */
  reference?: string | null | undefined;
  /** Only those of this gateway. */
  gateway?: string | null | undefined;
  /** Only those with this outcome. */
  outcome?: ReplyOutcome | null | undefined;
  /** The size of the page: 50 by default, and at most 1,000. */
  limit?: number | null | undefined;
  /** The `nextCursor` of the page before. */
  cursor?: string | null | undefined;
}

/** A page of the audit log, newest first. */
export interface WebhookPage {
  /** The entries. */
  readonly items: ReadonlyArray<WebhookRecord>;
  /** The filter's `cursor` for the next page, if there is one. */
  readonly nextCursor: string | null;
}

/** How far a webhook got. */
export type WebhookProcessingStatus =
  | "processed"
  | "validation_failed"
  | "unknown_event"
  | "unsupported_event";

/** An entry of the audit log. */
export interface WebhookRecord {
  /** The entry's id. */
  readonly id: string;
  /** The gateway's name. */
  readonly gateway: string;
  /** What became of it. */
  readonly outcome: ReplyOutcome;
  /** Why it was not applied. */
  readonly reasonCode: string | null;
  /** The normalised type. */
  readonly eventType: string | null;
  /** The provider's own type. */
  readonly providerEventType: string | null;
  /** The provider's id of the event. */
  readonly eventId: string | null;
  /** The provider's id of the payment. */
  readonly paymentId: string | null;
  /** The provider's id of the subscription. */
  readonly subscriptionId: string | null;
  /** The reference of the payment or subscription that it is linked to. */
  readonly reference: string | null;
  /** The sender's address. */
  readonly remoteAddr: string | null;
  /** The sender's `User-Agent`. */
  readonly userAgent: string | null;
  /** The id that runs through the logs and the reply. */
  readonly correlationId: string;
  /** How often it came again. */
  readonly repeats: number;
  /** When it came. */
  readonly receivedAt: number;
  /** The headers, with secrets and signatures redacted. Empty in a list. */
  readonly headers: Readonly<Record<string, string>>;
  /** The body, or the query if it had none. Absent in a list, and if it is not UTF-8. */
  readonly body: string | null;
  /** The body, if it is not UTF-8. */
  readonly bodyBase64: string | null;
  /** Whether only the start of the body was kept. */
  readonly truncated: boolean;
}
