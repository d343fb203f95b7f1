/// <reference lib="esnext.disposable" preserve="true" />

import { encode, toJson } from "./codec.js";
import type { SimulatorOptions } from "./generated/models.js";
import { SimulatorOperations } from "./generated/operations.js";
import { attempt, native } from "./native.js";
import { Target } from "./target.js";

/** A program may keep only a simulator's config. Its providers must not stop when the object is collected. */
const running = new Set<Target>();

/** The providers, simulated on loopback, for tests and local work. It does not keep the process alive. */
export class Simulator extends SimulatorOperations implements AsyncDisposable {
  readonly #target: Target;

  /** Starts the providers. */
  constructor(options: SimulatorOptions = {}) {
    const json = toJson(encode(options, "SimulatorOptions"));
    const target = new Target(
      "simulator",
      attempt(() => native.startSimulator(json)),
    );
    super(target);
    running.add((this.#target = target));
  }

  /** Stops the providers. */
  async close(): Promise<void> {
    running.delete(this.#target);
    await this.#target.later("close", {});
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}
