import { type Data, decode, deepFreeze, type FieldShapes, resolve } from "../codec.js";
import { ContextFields } from "../generated/context.js";
import type { WebhookEventType, WebhookProcessingStatus } from "../generated/models.js";
import { camel, inspect } from "../names.js";
import type { WebhookInput } from "./input.js";
import { jsonBody, type Payload, WebhookRawData } from "./raw-data.js";
import type { WebhookReason } from "./results.js";

type Head = [WebhookProcessingStatus, WebhookEventType | null, string | null, number | null];

export let contextOf: (input: WebhookInput, lines: string) => WebhookContext;

/** The answer for one webhook. Act only on `status === "processed"`. Its fields are decoded when they are read. */
export class WebhookContext extends ContextFields {
  readonly #input: WebhookInput;
  /** As `pack` in native/webhook.rs writes them. */
  readonly #lines: string;
  readonly #head: Head;
  #fields: Data | undefined;
  #rawData: WebhookRawData | undefined;

  static {
    contextOf = (input, lines) => new WebhookContext(input, lines);
  }

  private constructor(input: WebhookInput, lines: string) {
    super();
    this.#input = input;
    this.#lines = lines;
    this.#head = JSON.parse(lines.slice(0, lines.indexOf("\n"))) as Head;
  }

  override get status(): WebhookProcessingStatus {
    return this.#head[0];
  }

  override get eventType(): WebhookEventType | null {
    return this.#head[1];
  }

  override get reference(): string | null {
    return this.#head[2];
  }

  override get amount(): number | null {
    return decode(this.#head[3], 1) as number | null;
  }

  /** Whichever of the three reasons is set. */
  get reason(): WebhookReason | null {
    return this.validationFailureReason ?? this.unknownEventReason ?? this.unsupportedEventReason;
  }

  /** The request. */
  get rawInput(): WebhookInput {
    return this.#input;
  }

  /** The request, with its payload decoded. */
  get rawData(): WebhookRawData {
    if (this.#rawData) return this.#rawData;
    const { rawBody, headers, queryParams, bodyParams } = this.#input;
    const line = this.#line(2);
    const payload = deepFreeze(line ? (JSON.parse(line) as Payload | null) : jsonBody(this.#input));
    const providerEventType = this.status === "validation_failed" ? null : this.providerEventType;
    return (this.#rawData = new WebhookRawData({
      rawBody,
      headers,
      queryParams,
      bodyParams,
      payload,
      providerEventType,
    }));
  }

  /** Every field but the request and its payload. */
  toJSON(): Omit<ContextFields, "field"> {
    return Object.fromEntries(Object.keys(shapes()).map((name) => [camel(name), this.field(name)])) as never;
  }

  [inspect](): object {
    return Object.fromEntries(Object.entries(this.toJSON()).filter(([, value]) => value !== null));
  }

  protected field(name: string): never {
    this.#fields ??= JSON.parse(this.#line(1)) as Data;
    return decode(this.#fields[name], shapes()[name] ?? 0) as never;
  }

  #line(index: number): string {
    return this.#lines.split("\n")[index] ?? "";
  }
}

const shapes = (): FieldShapes => resolve("WebhookContext") as FieldShapes;
