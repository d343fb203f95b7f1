import { inspect } from "../names.js";
import { bodyOf, WebhookInput, type WebhookInputInit } from "./input.js";
import type { Fields } from "./packed.js";

/** A decoded body or form, under the provider's own names. */
export type Payload = Readonly<Record<string, unknown>>;

/** What a {@link WebhookRawData} is made from. */
export type WebhookRawDataInit = Pick<WebhookInputInit, "rawBody" | "headers" | "queryParams" | "bodyParams"> & {
  payload?: Payload | null | undefined;
  providerEventType?: string | null | undefined;
};

/** The body's JSON object or list, or else `{}`. */
export function jsonBody(input: WebhookInput): Payload {
  try {
    const json: unknown = JSON.parse(bodyOf(input).toString());
    return typeof json === "object" && json !== null ? (json as Payload) : {};
  } catch {
    return {};
  }
}

/** The request behind a context. It is kept on every outcome. */
export class WebhookRawData {
  /** The exact bytes of the body. */
  readonly rawBody: Buffer;
  /** The headers. */
  readonly headers: Fields;
  /** The parsed query, if one was given. */
  readonly queryParams: Fields;
  /** The parsed form, if one was given. */
  readonly bodyParams: Fields;
  /** The decoded body, or the query and form merged. Null if validation failed. */
  readonly payload: Payload | null;
  /** The provider's own name for the event. Null if validation failed. */
  readonly providerEventType: string | null;

  constructor(init: WebhookRawDataInit = {}) {
    const { rawBody, headers, queryParams, bodyParams } = init;
    const input = new WebhookInput({ rawBody, headers, queryParams, bodyParams });
    this.rawBody = bodyOf(input);
    this.headers = input.headers;
    this.queryParams = input.queryParams;
    this.bodyParams = input.bodyParams;
    this.payload = init.payload ?? null;
    this.providerEventType = init.providerEventType ?? null;
    Object.freeze(this);
  }

  /** The same as `headers`. */
  getHeaders(): Fields {
    return this.headers;
  }

  [inspect](): object {
    return {
      providerEventType: this.providerEventType,
      bodyBytes: this.rawBody.length,
      headers: Object.keys(this.headers),
    };
  }
}
