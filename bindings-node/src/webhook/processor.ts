import { toJson } from "../codec.js";
import { type ConfigSource, type OpenConfig, openConfig } from "../config.js";
import { errorFromNative, InvalidRequestError } from "../errors.js";
import { native } from "../native.js";
import { failure, type Host, later, type Question } from "../target.js";
import { contextOf, type WebhookContext } from "./context.js";
import { asInput, bodyOf, packedOf, type WebhookInput, type WebhookInputInit } from "./input.js";

/** How to process one webhook. */
export interface ProcessOptions {
  /** The time to check signatures against, in Unix seconds, in place of the clock. */
  now?: number | undefined;
}

/** Up to this size, verifying on the event loop takes less time than the trip to a thread. */
const INLINE_BYTES = 32 * 1024;

/** Verifies and normalises webhooks, with no storage. A bad, unknown or unsupported request is a returned value. */
export class WebhookProcessor {
  readonly #config: OpenConfig;

  constructor(config: ConfigSource = {}) {
    this.#config = openConfig(config);
  }

  /** Processes a request, and asks the provider where its webhooks need that. The input must have a `providerId`. */
  async process(input: WebhookInput | WebhookInputInit, options?: ProcessOptions): Promise<WebhookContext> {
    const [request, now, { handle, host }] = [asInput(input), clock(options), this.#config];
    const lines =
      (host || bodyOf(request).length > INLINE_BYTES ? null : this.#offline(request, now)) ??
      (await later(host, (receiver) => native.processLater(handle, bodyOf(request), packedOf(request), now, receiver)));
    return contextOf(request, lines);
  }

  /** As `process`, at once. It throws `async_required` if the provider or an async extension has to be asked. */
  processSync(input: WebhookInput | WebhookInputInit, options?: ProcessOptions): WebhookContext {
    const [request, now] = [asInput(input), clock(options)];
    const host = this.#config.host;
    const lines = host ? this.#offlineWith(host, request, now) : this.#offline(request, now);
    if (lines !== null) return contextOf(request, lines);
    const message = "this webhook needs a request to its provider, or an async extension: use `await process(input)`";
    throw new InvalidRequestError(message, { code: "async_required" });
  }

  #offline(input: WebhookInput, now: number | undefined, answerer?: (question: string) => string): string | null {
    try {
      return native.processNow(this.#config.handle, bodyOf(input), packedOf(input), now, answerer);
    } catch (error) {
      throw errorFromNative(error);
    }
  }

  #offlineWith(host: Host, input: WebhookInput, now: number | undefined): string | null {
    let waited = false;
    const lines = this.#offline(input, now, (question) => {
      try {
        const answer = host(JSON.parse(question) as Question);
        if (!(answer instanceof Promise)) return toJson(answer);
        waited = true;
        answer.catch(() => undefined);
        return failure("it is async");
      } catch (error) {
        return failure(error);
      }
    });
    return waited ? null : lines;
  }
}

function clock(options: ProcessOptions | undefined): number | undefined {
  const now = options?.now ?? undefined;
  if (now === undefined ? typeof options !== "number" : Number.isSafeInteger(now)) return now;
  throw new InvalidRequestError("give the time as { now }, in whole Unix seconds", { param: "now" });
}
