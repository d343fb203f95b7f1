import { InvalidRequestError } from "../errors.js";
import { camel, inspect } from "../names.js";
import { type Fields, type FieldsInit, packFields, packText, unpackFields, unpackText } from "./packed.js";

/** What a {@link WebhookInput} is made from. */
export interface WebhookInputInit {
  /** The exact body, as bytes or text. One that was parsed and written again never verifies. */
  rawBody?: string | ArrayBuffer | ArrayBufferView | null | undefined;
  /** The headers. */
  headers?: FieldsInit | null | undefined;
  /** The parsed query. It is read only if `queryString` is empty. */
  queryParams?: FieldsInit | null | undefined;
  /** The parsed form. It is read only if `rawBody` is empty. */
  bodyParams?: FieldsInit | null | undefined;
  /** The gateway's name. Choose it by the route, never from the request. */
  providerId?: string | null | undefined;
  /** The query as it was sent, without the `?`. */
  queryString?: string | null | undefined;
  /** The HTTP method. The default is `POST`. */
  method?: string | null | undefined;
  /** The client's IP address, as the application's proxy settings give it. */
  remoteAddr?: string | null | undefined;
}

const FIELDS = new Set([
  ...["rawBody", "headers", "queryParams", "bodyParams"],
  ...["providerId", "queryString", "method", "remoteAddr"],
] as const);

/** A copy, since a server may reuse its buffer. */
function bytesOf(body: unknown): Buffer {
  if (typeof body === "string") return Buffer.from(body);
  if (body instanceof Uint8Array) {
    const copy = Buffer.allocUnsafe(body.length);
    copy.set(body);
    return copy;
  }
  if (body === undefined || body === null) return Buffer.alloc(0);
  // These also hold for values from another realm, as under Jest.
  if (ArrayBuffer.isView(body)) return bytesOf(new Uint8Array(body.buffer, body.byteOffset, body.byteLength));
  if (Object.prototype.toString.call(body) === "[object ArrayBuffer]")
    return bytesOf(new Uint8Array(body as ArrayBuffer));
  throw new InvalidRequestError(
    body instanceof Promise
      ? "rawBody is a promise; is an await missing?"
      : "rawBody must be the request's exact bytes or text, not a parsed object: the signature covers the bytes. " +
          "Read the body before a JSON or form parser does",
    { code: "raw_body_required", param: "raw_body" },
  );
}

export let bodyOf: (input: WebhookInput) => Buffer;
export let packedOf: (input: WebhookInput) => string;

/** One HTTP request from a provider, or from a buyer who returns from one. It cannot be changed. */
export class WebhookInput {
  readonly #body: Buffer;
  readonly #packed: string;

  static {
    bodyOf = (input) => input.#body;
    packedOf = (input) => input.#packed;
  }

  constructor(init: WebhookInputInit = {}) {
    if (typeof init !== "object" || init === null || ArrayBuffer.isView(init) || init instanceof Promise) {
      throw new InvalidRequestError("a WebhookInput is made from { rawBody, headers, providerId }");
    }
    for (const name in init) {
      if (!FIELDS.has(name as never)) {
        throw new InvalidRequestError(`a WebhookInput has no ${name}; its fields are ${[...FIELDS].join(", ")}`);
      }
    }
    this.#body = bytesOf(init.rawBody);
    this.#packed =
      packText("p", init.providerId, "providerId") +
      packText("s", init.queryString, "queryString") +
      packText("m", init.method, "method") +
      packText("a", init.remoteAddr, "remoteAddr") +
      packFields("h", init.headers, "each header") +
      packFields("q", init.queryParams, "each of queryParams") +
      packFields("b", init.bodyParams, "each of bodyParams");
  }

  /** A copy of the body's exact bytes. */
  get rawBody(): Buffer {
    return Buffer.from(this.#body);
  }

  /** The headers, under the names that were given. */
  get headers(): Fields {
    return unpackFields("h", this.#packed);
  }

  /** The parsed query, if one was given. */
  get queryParams(): Fields {
    return unpackFields("q", this.#packed);
  }

  /** The parsed form, if one was given. */
  get bodyParams(): Fields {
    return unpackFields("b", this.#packed);
  }

  /** The gateway's name. */
  get providerId(): string | null {
    return unpackText("p", this.#packed);
  }

  /** The query as it was sent. */
  get queryString(): string | null {
    return unpackText("s", this.#packed);
  }

  /** The HTTP method. */
  get method(): string {
    return unpackText("m", this.#packed) ?? "POST";
  }

  /** The client's IP address. */
  get remoteAddr(): string | null {
    return unpackText("a", this.#packed);
  }

  /** Every value of a header, whatever the case of its name. */
  getHeader(name: string): string[] {
    return Object.entries(this.headers).flatMap(([own, values]) =>
      own.toLowerCase() === name.toLowerCase() ? values : [],
    );
  }

  /** The same as `headers`. */
  getHeaders(): Fields {
    return this.headers;
  }

  /** A copy with some fields replaced. */
  with(changes: WebhookInputInit): WebhookInput {
    return new WebhookInput({ ...Object.fromEntries([...FIELDS].map((name) => [name, this[name]])), ...changes });
  }

  /** The body and the headers' values are left out: they can hold credentials and personal data. */
  [inspect](): object {
    return { providerId: this.providerId, bodyBytes: this.#body.length, headers: Object.keys(this.headers) };
  }
}

/** The input itself, or one made from its fields. */
export const asInput = (input: WebhookInput | WebhookInputInit): WebhookInput =>
  input instanceof WebhookInput ? input : new WebhookInput(input);

export function inputToData(input: WebhookInput): object {
  return {
    raw_body_base64: bodyOf(input).toString("base64"),
    headers: input.headers,
    query_params: input.queryParams,
    body_params: input.bodyParams,
    provider_id: input.providerId,
    query_string: input.queryString,
    method: input.method,
    remote_addr: input.remoteAddr,
  };
}

export function inputFromData({ raw_body_base64: base64, ...data }: Record<string, unknown>): WebhookInput {
  if (typeof base64 === "string") data.raw_body = Buffer.from(base64, "base64");
  return new WebhookInput(Object.fromEntries(Object.entries(data).map(([name, value]) => [camel(name), value])));
}
