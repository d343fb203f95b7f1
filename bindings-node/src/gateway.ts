import { type ConfigSource, openConfig } from "./config.js";
import type { Operation } from "./generated/models.js";
import { GatewayOperations } from "./generated/operations.js";
import { attempt, native } from "./native.js";
import { Target } from "./target.js";

/** The calls to one provider, with no storage. An operation that the provider lacks throws `UnsupportedError`. */
export class Gateway extends GatewayOperations {
  /** Its name in the config. */
  readonly name: string;
  /** The name of its driver. */
  readonly driver: string;

  /** The gateway with this name, or else the default one. */
  constructor(config: ConfigSource, name?: string) {
    const { handle, host } = openConfig(config);
    const own = name ?? attempt(() => native.defaultGateway(handle));
    super(
      new Target(
        "gateway",
        attempt(() => native.openGateway(handle, own)),
        host,
      ),
    );
    this.name = own;
    this.driver = new Map(native.listGateways(handle)).get(own) ?? own;
  }

  /** Whether it offers `operation`. */
  supports(operation: Operation): boolean {
    return this.capabilities().operations.includes(operation);
  }
}
