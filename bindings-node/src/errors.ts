import type { ErrorDetails, ErrorKind } from "./generated/models.js";
import { camel, snake } from "./names.js";

/** What an error can carry besides its message. */
export type PaymentErrorOptions = Partial<Omit<ErrorDetails, "kind" | "message">> & { readonly cause?: unknown };

/** Every failure that Tillway reports. Its subclasses are split by what the caller does next. */
export class PaymentError extends Error implements ErrorDetails {
  protected static readonly kind: ErrorKind = "internal";

  /** What the caller should do. */
  readonly kind: ErrorKind;
  /** A stable code, such as `not_found` or `circuit_open`. The kind where there is no finer one. */
  readonly code: string;
  /** Whether making the same call again is safe and may help. */
  readonly retryable: boolean;
  /** The provider's own code, such as `card_declined`. */
  readonly providerCode: string | null;
  /** The provider's own class of error. */
  readonly errorType: string | null;
  /** Why the payment was declined, in the provider's words. */
  readonly declineCode: string | null;
  /** The field or config key at fault, in snake case. */
  readonly param: string | null;
  /** The id to quote to the provider's support. */
  readonly requestId: string | null;
  /** The status of the provider's reply. */
  readonly httpStatus: number | null;
  /** The provider's id of the payment that the failed call left behind. */
  readonly paymentId: string | null;
  /** The provider's reply, with secrets and card numbers masked. */
  readonly details: unknown;

  constructor(message: string, options: PaymentErrorOptions = {}) {
    super(message, options);
    this.kind = new.target.kind;
    this.code = options.code ?? this.kind;
    this.retryable = options.retryable ?? (this.kind === "rate_limit" || this.kind === "unavailable");
    this.providerCode = options.providerCode ?? null;
    this.errorType = options.errorType ?? null;
    this.declineCode = options.declineCode ?? null;
    this.param = options.param ?? null;
    this.requestId = options.requestId ?? null;
    this.httpStatus = options.httpStatus ?? null;
    this.paymentId = options.paymentId ?? null;
    this.details = options.details ?? null;
  }

  override get name(): string {
    return this.constructor.name;
  }

  override set name(value: string) {
    Object.defineProperty(this, "name", { value, configurable: true, writable: true });
  }
}

/** Fix the configuration. */
export class ConfigError extends PaymentError {
  protected static override readonly kind = "config";
}

/** Fix the request. Nothing happened. */
export class InvalidRequestError extends PaymentError {
  protected static override readonly kind = "invalid_request";
}

/** Ask the buyer for another way to pay. */
export class DeclinedError extends PaymentError {
  protected static override readonly kind = "declined";
}

/** Fix the credentials, or their permissions. */
export class AuthenticationError extends PaymentError {
  protected static override readonly kind = "authentication";
}

/** Slow down and try again. */
export class RateLimitError extends PaymentError {
  protected static override readonly kind = "rate_limit";
}

/** Try again later. Nothing happened. */
export class UnavailableError extends PaymentError {
  protected static override readonly kind = "unavailable";
}

/** The provider may have acted. Look the result up; do not send the request anew. */
export class OutcomeUnknownError extends PaymentError {
  protected static override readonly kind = "outcome_unknown";
}

/** The provider has no such operation. */
export class UnsupportedError extends PaymentError {
  protected static override readonly kind = "unsupported";
}

/** The database failed. */
export class StorageError extends PaymentError {
  protected static override readonly kind = "storage";
}

/** A fault in Tillway, or in an extension. */
export class InternalError extends PaymentError {
  protected static override readonly kind = "internal";
}

const CLASSES: Record<ErrorKind, new (message: string, options: PaymentErrorOptions) => PaymentError> = {
  config: ConfigError,
  invalid_request: InvalidRequestError,
  declined: DeclinedError,
  authentication: AuthenticationError,
  rate_limit: RateLimitError,
  unavailable: UnavailableError,
  outcome_unknown: OutcomeUnknownError,
  unsupported: UnsupportedError,
  storage: StorageError,
  internal: InternalError,
};

export function errorFromJson(json: string): PaymentError {
  const fields = Object.entries(JSON.parse(json) as object).map(([name, value]): unknown[] => [camel(name), value]);
  const details = Object.fromEntries(fields) as ErrorDetails;
  return new CLASSES[details.kind](details.message, details);
}

/** The addon throws the core's errors as JSON. Any other is its own, about an argument's type. */
export function errorFromNative(error: unknown): PaymentError {
  const message = messageOf(error);
  return message.startsWith("{") ? errorFromJson(message) : new InvalidRequestError(message, { cause: error });
}

/** What the application's own code threw, for the core. */
export function errorToJson(thrown: unknown): string {
  const error = thrown instanceof PaymentError ? thrown : new InternalError(messageOf(thrown));
  const fields = Object.keys(new PaymentError("")).map((name) => [snake(name), error[name as keyof ErrorDetails]]);
  try {
    return JSON.stringify({ ...Object.fromEntries(fields), message: error.message });
  } catch {
    return JSON.stringify({ kind: error.kind, code: error.code, message: error.message });
  }
}

/** Anything can be thrown, even what has no text. */
function messageOf(thrown: unknown): string {
  try {
    return String((thrown as Partial<Error> | null)?.message ?? thrown);
  } catch {
    return "something that is no Error was thrown";
  }
}
