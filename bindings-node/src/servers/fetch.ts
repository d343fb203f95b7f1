// The payment routes as a function from `Request` to `Response`, for Next.js, Hono and their like.

import { ConfigError, type Payments, WebhookInput } from "../index.js";
import {
  type AdapterOptions,
  bodyConsumed,
  chainsOf,
  isBuyerPage,
  readBody,
  type RouteName,
  routeOf,
} from "./routes.js";

export type { RouteName };

/** It answers, or calls `next`. To look at the body, it reads `request.clone()`. */
export type Middleware<Context = unknown> = (
  request: Request,
  next: () => Promise<Response>,
  context: Context,
) => Response | Promise<Response>;

/** `Context` is whatever the handler is given after the request. */
export interface FetchOptions<Context = unknown> extends AdapterOptions<
  Middleware<Context>,
  [request: Request, context: Context]
> {
  /** The path at which the routes are mounted. The default is that of `public_url`. */
  basePath?: string | undefined;
  /** The client's IP address, for the rate limits. A `Request` has none, and no header is trusted for it. */
  remoteAddr?: ((request: Request, context: Context) => string | null | undefined) | undefined;
}

/** A handler for `GET` and `POST` on every path under `public_url`. */
export function paymentRoutes<Context = unknown>(
  payments: Payments,
  options: FetchOptions<Context> = {},
): (request: Request, context?: Context) => Promise<Response> {
  const chains = chainsOf(options, "basePath", "remoteAddr");
  const limit = payments.config.maxWebhookBytes;
  const basePath = (options.basePath ?? publicPath(payments)).replace(/\/$/, "");

  return async (request, given) => {
    const context = given as Context;
    const { pathname, search } = new URL(request.url);
    const path = pathname.slice(basePath.length);
    const name = pathname.startsWith(basePath) && routeOf(path);
    if (!name) return new Response("Not found", { status: 404 });

    const answer = async (): Promise<Response> => {
      if (request.bodyUsed) throw bodyConsumed("Let middleware that needs the body read request.clone().");
      const { method, headers, body } = request;
      const rawBody = body && (await readBody(body, limit));
      const remoteAddr = options.remoteAddr?.(request, context);
      const input = new WebhookInput({ rawBody, method, headers, queryString: search.slice(1), remoteAddr });
      const formFields = isBuyerPage(name) ? await options.formFields?.(request, context) : undefined;
      const reply = await payments.handleRequest(path, input, { formFields });
      return new Response(method === "HEAD" ? null : reply.body || null, {
        status: reply.status,
        headers: reply.headers,
      });
    };
    const run = async ([first, ...rest]: Middleware<Context>[]): Promise<Response> =>
      first ? first(request, () => run(rest), context) : answer();
    return run(chains[name]);
  };
}

function publicPath(payments: Payments): string {
  const url = payments.webhookUrl("any");
  if (url === null) throw new ConfigError("set public_url in the config, or give basePath", { param: "public_url" });
  return new URL("..", url).pathname;
}
