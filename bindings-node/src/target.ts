// Calls the core's operations, and answers the questions that it asks on the way.

import { type Data, decode, encode, type FieldShapes, isObject, resolve, type Shape, toJson } from "./codec.js";
import { errorFromJson, errorToJson, InvalidRequestError } from "./errors.js";
import { signatures } from "./generated/shapes.js";
import { log } from "./log.js";
import { camel } from "./names.js";
import { attempt, native, type Receiver, type TargetHandle } from "./native.js";

/** The core asks for a method of a listener, driver, validator or processor to be run. */
export interface Question {
  readonly target: string;
  readonly id: string;
  readonly method: string;
  readonly arguments: Data;
}

/** Runs that method, and gives its result as the core's data, or a promise of that. */
export type Host = (question: Question) => unknown;

export const failure = (error: unknown): string => `!${errorToJson(error)}`;

async function answer(host: Host | undefined, question: string): Promise<string> {
  try {
    return toJson(await host?.(JSON.parse(question) as Question));
  } catch (error) {
    return failure(error);
  }
}

/** Waits for a call that runs on one of the addon's threads. */
export async function later(host: Host | undefined, start: (receiver: Receiver) => void): Promise<string> {
  const [outcome, text] = await new Promise<[string, string]>((settle) => {
    attempt(() =>
      start((kind, text, ticket) => {
        if (kind === "done" || kind === "failed") settle([kind, text]);
        else if (kind === "ask") void answer(host, text).then((reply) => native.answer(ticket, reply));
        else log(kind, text);
      }),
    );
  });
  // Made after the await, so that its stack shows the caller.
  if (outcome === "failed") throw errorFromJson(text);
  return text;
}

export const callFunction = (name: string, args: Data): unknown =>
  JSON.parse(attempt(() => native.callFunction(name, toJson(args))));

/** A gateway, a ledger or a simulator. The generated methods give its results their types. */
export class Target {
  constructor(
    private readonly group: "gateway" | "payments" | "simulator",
    readonly handle: TargetHandle,
    private readonly host?: Host,
  ) {}

  now<T>(name: string, positional: Data, options?: unknown): T {
    const [args, result] = this.prepare(name, positional, options);
    return decode(JSON.parse(attempt(() => native.callNow(this.handle, name, args))), result) as T;
  }

  async later<T>(name: string, positional: Data, options?: unknown): Promise<T> {
    const [args, result] = this.prepare(name, positional, options);
    const json = await later(this.host, (receiver) => native.callLater(this.handle, name, args, receiver));
    return decode(JSON.parse(json), result) as T;
  }

  private prepare(name: string, positional: Data, options: unknown): [args: string, result: Shape] {
    const [params, fields, result] = signatures[`${this.group}.${name}`] ?? [{}, 0, 0];
    if (options !== undefined && options !== null && !isObject(options)) {
      throw new InvalidRequestError(`the last argument must be an object with named fields, not a ${typeof options}`);
    }
    const optional = Object.entries(params).filter(([param]) => !(camel(param) in positional));
    const shape = { ...(resolve(fields) as FieldShapes), ...Object.fromEntries(optional) };
    const named = encode(options, shape) as Data | undefined;
    return [toJson({ ...named, ...(encode(positional, params) as Data) }), result];
  }
}
