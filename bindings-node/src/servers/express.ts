// The payment routes for Express 4 and 5.

import type { Request, RequestHandler, Response } from "express";

import { type Payments, WebhookInput, type WebhookInputInit } from "../index.js";
import {
  type AdapterOptions,
  bodyConsumed,
  chainsOf,
  formOf,
  isBuyerPage,
  readStream,
  type RouteName,
  routeOf,
  splitUrl,
} from "./routes.js";

export type { RouteName };
export type ExpressOptions = AdapterOptions<RequestHandler, [request: Request, response: Response]>;

type Body = Pick<WebhookInputInit, "rawBody" | "bodyParams">;

/**
 * The routes under `public_url`. Mount them before any body parser and any CSRF check:
 * `app.use("/payments", paymentRoutes(payments))`.
 */
export function paymentRoutes(payments: Payments, options: ExpressOptions = {}): RequestHandler {
  const chains = chainsOf(options);
  const limit = payments.config.maxWebhookBytes;

  return (request, response, next) => {
    const [path, queryString] = splitUrl(request.url);
    const name = routeOf(path);
    if (!name) return next();

    const answer = async (body: Body): Promise<void> => {
      const { method, headers, ip: remoteAddr } = request;
      const input = new WebhookInput({ ...body, method, headers, queryString, remoteAddr });
      const formFields = isBuyerPage(name) ? await options.formFields?.(request, response) : undefined;
      const reply = await payments.handleRequest(path, input, { formFields });
      // Not `send`, whose ETag could answer 304 for a page that must not be cached.
      response.statusCode = reply.status;
      for (const [header, value] of Object.entries(reply.headers)) response.setHeader(header, value);
      response.end(reply.body);
    };
    const run = async (body: Body, [first, ...rest]: RequestHandler[]): Promise<void> => {
      if (!first) return answer(body);
      await first(request, response, (error?: unknown) => void (error ? next(error) : run(body, rest).catch(next)));
    };
    bodyOf(request, name, limit)
      .then((body) => run(body, chains[name]))
      .catch(next);
  };
}

async function bodyOf(request: Request, name: RouteName, limit: number): Promise<Body> {
  // `express.raw` keeps the bytes as the body; NestJS and Cloud Functions keep them beside it.
  const kept = [(request as { rawBody?: unknown }).rawBody, request.body].find((body) => body instanceof Uint8Array);
  if (kept) return { rawBody: kept };
  if (!request.readableDidRead) {
    const rawBody = await readStream(request, limit);
    // `_body` tells Express 4's parsers that there is nothing left to read.
    Object.assign(request, { body: isBuyerPage(name) ? formOf(rawBody) : rawBody, _body: true });
    return { rawBody };
  }
  if (name === "webhook")
    throw bodyConsumed("Mount paymentRoutes(payments) before express.json() and express.urlencoded().");
  const fields = Object.entries((request.body ?? {}) as Record<string, unknown>);
  return { bodyParams: fields.filter((field): field is [string, string] => typeof field[1] === "string") };
}
