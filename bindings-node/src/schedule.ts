// Runs `reconcile` and `deliver` on a timer.

import { InvalidRequestError } from "./errors.js";
import type { PaymentsOperations } from "./generated/operations.js";
import { report } from "./log.js";

/** How often the ledger's upkeep runs. */
export interface ScheduleOptions {
  /** The pause between two runs, from 1 to 86,400. The default is 60. */
  everySeconds?: number | undefined;
}

/** Upkeep that is running. */
export interface Schedule {
  /** Starts no further run, and waits for the current one. */
  stop(): Promise<void>;
}

export function schedule(payments: PaymentsOperations, { everySeconds = 60 }: ScheduleOptions): Schedule {
  if (!(everySeconds >= 1 && everySeconds <= 86_400))
    throw new InvalidRequestError("everySeconds must be from 1 to 86400");
  let stopped = false;
  let running: Promise<void> | undefined;

  async function run(): Promise<void> {
    let more = false;
    // A provider that is down must not hold back the events.
    for (const step of ["reconcile", "deliver"] as const) {
      try {
        more = (await payments[step]()).more || more;
      } catch (error) {
        report(`the scheduled ${step} failed`, error);
      }
    }
    if (!stopped) timer = after(more ? 1 : everySeconds);
  }

  const after = (seconds: number): NodeJS.Timeout => setTimeout(() => void (running = run()), seconds * 1000).unref();
  let timer = after(1);
  return {
    async stop() {
      stopped = true;
      clearTimeout(timer);
      await running;
    },
  };
}
