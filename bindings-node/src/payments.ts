import { AsyncResource } from "node:async_hooks";

import { decode } from "./codec.js";
import { Config, type ConfigSource, openConfig } from "./config.js";
import { InvalidRequestError } from "./errors.js";
import type { EventType, Notice, NoticeType, Payment, PaymentEvent } from "./generated/models.js";
import { PaymentsOperations } from "./generated/operations.js";
import { report } from "./log.js";
import { kindOf } from "./names.js";
import { attempt, native, type TargetHandle } from "./native.js";
import { type Schedule, schedule, type ScheduleOptions } from "./schedule.js";
import { type Question, Target } from "./target.js";

type Family<Name> = Name extends `${infer First}.${string}` ? `${First}.*` : never;

/** An event's type, a family such as `payment.*`, or `*` for every event. */
export type EventPattern = EventType | Family<EventType> | "*";

/** A notice's type, or a family such as `webhook.*`. */
export type NoticePattern = NoticeType | Family<NoticeType>;

type Listener = (heard: never) => unknown;

const NOT_A_LISTENER = "a listener must be a function or an async function, and no generator";

/** A generator's body would never run, and its event would count as delivered. */
const isGenerator = (value: unknown): boolean => kindOf(value).includes("Generator");

/** The whole loop, on a database: each payment that a provider confirms is recorded once, and reaches the application. */
export class Payments extends PaymentsOperations {
  /** The config that it was made from. A `Gateway` made from this shares its connections. */
  readonly config: Config;
  readonly #handle: TargetHandle;
  readonly #listeners: Listener[];

  /** Checks the config. The database is opened, and its tables made, when it is first needed. */
  constructor(source: ConfigSource) {
    const config = source instanceof Config ? source : new Config(source);
    const open = openConfig(config);
    const handle = attempt(() => native.openPayments(open.handle));
    const listeners: Listener[] = [];
    super(
      new Target("payments", handle, (asked) =>
        asked.target === "listener" ? tell(listeners, asked) : open.host?.(asked),
      ),
    );
    this.config = config;
    this.#handle = handle;
    this.#listeners = listeners;
  }

  /**
   * Adds a listener, which may be async. It runs after the commit, and the event is done only when it has returned.
   *
   * It may be given an event more than once: `event.id` stays the same. A process that has one listener must have
   * them all, since it takes the events of every type.
   */
  on(
    pattern: EventPattern & `${"payment" | "refund" | "dispute"}.${string}`,
    listener: (event: PaymentEvent & { readonly payment: Payment }) => unknown,
  ): this;
  /** Adds a listener for events, some of which concern no payment. */
  on(pattern: EventPattern, listener: (event: PaymentEvent) => unknown): this;
  /** Adds a listener for notices. A notice is offered once, and never stored. */
  on(pattern: NoticePattern, listener: (notice: Notice) => unknown): this;
  on(pattern: string, listener: Listener): this {
    if (typeof listener !== "function" || isGenerator(listener)) throw new InvalidRequestError(NOT_A_LISTENER);
    attempt(() => native.listen(this.#handle, pattern, String(this.#listeners.length)));
    // It keeps the async context of this call, so it cannot join the transaction of the request that brought the event.
    this.#listeners.push(AsyncResource.bind(listener as (heard: unknown) => unknown));
    return this;
  }

  /** Runs `reconcile` and `deliver` in a second, and then every minute. The timer does not keep the process alive. */
  schedule(options: ScheduleOptions = {}): Schedule {
    return schedule(this, options);
  }
}

async function tell(listeners: Listener[], { id, method: model, arguments: args }: Question): Promise<void> {
  const heard = JSON.parse(args.json as string) as { type: string };
  try {
    const result = await (listeners[Number(id)] as Listener)(decode(heard, model) as never);
    if (isGenerator(result)) throw new InvalidRequestError(NOT_A_LISTENER);
  } catch (error) {
    report(`a listener for ${heard.type} failed`, error);
    throw error;
  }
}
