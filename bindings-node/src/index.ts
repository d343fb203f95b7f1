export { Config, type ConfigData, type ConfigSource, type GatewayConfig } from "./config.js";
export type { Driver, DriverCapabilities, DriverClass } from "./driver.js";
export {
  AuthenticationError,
  ConfigError,
  DeclinedError,
  InternalError,
  InvalidRequestError,
  OutcomeUnknownError,
  PaymentError,
  type PaymentErrorOptions,
  RateLimitError,
  StorageError,
  UnavailableError,
  UnsupportedError,
} from "./errors.js";
export type { Extensions } from "./extensions.js";
export { Gateway } from "./gateway.js";
export type * from "./generated/models.js";
export {
  formatAmount,
  fromDecimal,
  hmac,
  PaymentMethodType,
  toDecimal,
  verifyHmac,
  verifyRsaSha256,
  version,
} from "./helpers.js";
export { type Logger, setLogger } from "./log.js";
export { type EventPattern, type NoticePattern, Payments } from "./payments.js";
export type { Schedule, ScheduleOptions } from "./schedule.js";
export { Simulator } from "./simulator.js";
export { WebhookCapabilities } from "./webhook/capabilities.js";
export { WebhookContext } from "./webhook/context.js";
export {
  ProcessorRegistry,
  type ProviderProcessor,
  type ProviderValidator,
  type SignatureVerifier,
  ValidatorRegistry,
} from "./webhook/extensions.js";
export { WebhookInput, type WebhookInputInit } from "./webhook/input.js";
export type { Fields, FieldsInit } from "./webhook/packed.js";
export {
  type EventRecognizer,
  type PayloadParser,
  type PaymentMapper,
  WebhookPayload,
  WebhookPipeline,
} from "./webhook/pipeline.js";
export { type ProcessOptions, WebhookProcessor } from "./webhook/processor.js";
export { type Payload, WebhookRawData, type WebhookRawDataInit } from "./webhook/raw-data.js";
export {
  WebhookProcessingResult,
  WebhookReason,
  type WebhookReasonInit,
  WebhookValidationResult,
} from "./webhook/results.js";
