// The payment routes for Fastify 4 and 5.

import type { Readable } from "node:stream";

import type {
  FastifyPluginCallback,
  FastifyReply,
  FastifyRequest,
  preHandlerAsyncHookHandler,
  preHandlerHookHandler,
} from "fastify";

import { type Payments, type Schedule, type ScheduleOptions, WebhookInput } from "../index.js";
import {
  type AdapterOptions,
  bodyConsumed,
  chainsOf,
  formOf,
  isBuyerPage,
  readStream,
  type RouteName,
  ROUTES,
  splitUrl,
} from "./routes.js";

export type { RouteName };

type Hook = preHandlerHookHandler | preHandlerAsyncHookHandler;

/** Middleware and the CSRF check are `preHandler` hooks. */
export interface FastifyOptions extends AdapterOptions<Hook, [request: FastifyRequest, reply: FastifyReply]> {
  /** Runs `reconcile` and `deliver` for as long as the server is open. */
  schedule?: boolean | ScheduleOptions | undefined;
}

/**
 * The routes under `public_url`: `app.register(paymentRoutes(payments), { prefix: "/payments" })`.
 *
 * The plugin reads bodies itself, and leaves the application's other routes their parsers.
 */
export function paymentRoutes(payments: Payments, options: FastifyOptions = {}): FastifyPluginCallback {
  const chains = chainsOf(options, "schedule");
  const limit = payments.config.maxWebhookBytes;
  const bodies = new WeakMap<FastifyRequest, Buffer>();

  async function parse(request: FastifyRequest, stream: Readable): Promise<unknown> {
    if (stream.readableDidRead) throw bodyConsumed("Keep hooks that read the request away from the payment routes.");
    const body = await readStream(stream, limit);
    bodies.set(request, body);
    return isBuyerPage((request.routeOptions.config as unknown as { tillway: RouteName }).tillway)
      ? formOf(body)
      : body;
  }

  return function tillway(app, _, done) {
    app.removeAllContentTypeParsers();
    app.addContentTypeParser("*", parse);

    for (const [name, url] of ROUTES) {
      app.route<{ Params: { id?: string } }>({
        method: ["GET", "POST"],
        url,
        config: { tillway: name },
        preHandler: chains[name],
        async handler(request, reply) {
          const { method, headers, ip: remoteAddr } = request;
          const [, queryString] = splitUrl(request.url);
          const input = new WebhookInput({ rawBody: bodies.get(request), method, headers, queryString, remoteAddr });
          const formFields = isBuyerPage(name) ? await options.formFields?.(request, reply) : undefined;
          const path = url.replace(":id", () => encodeURIComponent(request.params.id ?? ""));
          const answer = await payments.handleRequest(path, input, { formFields });
          return reply.code(answer.status).headers(answer.headers).send(Buffer.from(answer.body));
        },
      });
    }

    const { schedule } = options;
    let upkeep: Schedule | undefined;
    app.addHook("onReady", (ready) => {
      if (schedule) upkeep = payments.schedule(schedule === true ? {} : schedule);
      ready();
    });
    app.addHook("onClose", async () => upkeep?.stop());
    done();
  };
}
