// Registers the application's drivers, validators and processors, and runs them when the core asks.

import { type Data, decode, encode, type Signature, toJson } from "./codec.js";
import { capabilitiesOf, type Driver, type DriverClass } from "./driver.js";
import { ConfigError, InternalError, PaymentError } from "./errors.js";
import { signatures } from "./generated/shapes.js";
import { reportPlace } from "./log.js";
import { camel } from "./names.js";
import { callFunction, type Host, type Question } from "./target.js";
import {
  ProcessorRegistry,
  type ProviderProcessor,
  type ProviderValidator,
  type SignatureVerifier,
  ValidatorRegistry,
} from "./webhook/extensions.js";
import { inputFromData } from "./webhook/input.js";
import { WebhookProcessingResult, WebhookValidationResult } from "./webhook/results.js";

/** What the application adds to a config. */
export interface Extensions {
  /** Driver classes, by the name that a gateway's `driver` gives. */
  drivers?: Readonly<Record<string, DriverClass>>;
  /** Webhook validators. */
  validators?: Iterable<ProviderValidator>;
  /** Webhook processors. Each needs a validator with its id, or an entry in `allowUnverified`. */
  processors?: Iterable<ProviderProcessor>;
  /** Replacements for PayPal's signature check, by gateway name. */
  verifiers?: Readonly<Record<string, SignatureVerifier>>;
  /** The ids whose processors run with no validator, so that anyone can forge their webhooks. */
  allowUnverified?: readonly string[];
}

/** Stays synchronous when the application's method is, for `processSync`. */
function then(value: unknown, next: (value: unknown) => unknown): unknown {
  const waits = typeof (value as Partial<PromiseLike<unknown>> | null | undefined)?.then === "function";
  return waits ? Promise.resolve(value).then(next) : next(value);
}

/** Only the class counts, so that nothing that is merely truthy passes a webhook. */
function validation(result: unknown): Data {
  if (!(result instanceof WebhookValidationResult)) throw new InternalError("it must return a WebhookValidationResult");
  return { is_valid: result.isValid, reason: encode(result.reason, "WebhookReason"), retryable: result.retryable };
}

function processing(result: unknown): Data {
  if (!(result instanceof WebhookProcessingResult)) throw new InternalError("it must return a WebhookProcessingResult");
  const { status, event, reason, retryable, rawData } = result;
  const payload = rawData?.payload;
  return { status, event: encode(event, "WebhookEvent"), reason: encode(reason, "WebhookReason"), retryable, payload };
}

function callDriver(driver: Driver | undefined, method: string, args: Data): unknown {
  const [params, , shape] = signatures[`driver.${method}`] as Signature;
  const run = (driver as Partial<Record<string, (...args: unknown[]) => unknown>> | undefined)?.[camel(method)];
  if (!run && method === "returned_payment_id") return null;
  if (!run) throw new ConfigError(`the driver declares ${method}, but has no method ${camel(method)}`);
  const values = Object.entries(params).map(([name, shape]) => decode(args[name], shape));
  return then(run.apply(driver, values), (result) => {
    try {
      return shape === 0 && method !== "returned_payment_id"
        ? null
        : (JSON.parse(toJson(encode(result, shape))) as unknown);
    } catch (cause) {
      // The provider may have acted, so this must not read as a request that was refused.
      throw new InternalError(`${camel(method)} returned something else: ${(cause as PaymentError).message}`, {
        cause,
      });
    }
  });
}

/** The core keeps only an exception's text, so where it came from is logged here. */
function reporting(host: Host, question: Question): unknown {
  const fail = (error: unknown): never => {
    if (!(error instanceof PaymentError))
      reportPlace(`${camel(question.method)} of ${JSON.stringify(question.id)}`, error);
    throw error;
  };
  try {
    const answer = host(question);
    return answer instanceof Promise ? answer.catch(fail) : answer;
  } catch (error) {
    return fail(error);
  }
}

function makeDrivers(config: unknown, classes: Readonly<Record<string, DriverClass>>): Map<string, Driver> {
  const found = callFunction("host_gateways", { config, drivers: Object.keys(classes) });
  const gateways = found as { name: string; driver: string; settings: never }[];
  return new Map(gateways.map(({ name, driver, settings }) => [name, new (classes[driver] as DriverClass)(settings)]));
}

/** Gives the list of extensions for the core, and the function that runs them. */
export function register(config: unknown, extensions: Extensions): [json: string, host: Host] {
  const {
    drivers: classes = {},
    validators = [],
    processors = [],
    verifiers = {},
    allowUnverified = [],
    ...rest
  } = extensions;
  const [unknown] = Object.keys(rest);
  if (unknown) {
    throw new ConfigError(`${unknown} is not one of drivers, validators, processors, verifiers and allowUnverified`);
  }
  const drivers = makeDrivers(config, classes);
  const [allValidators, allProcessors] = [[...validators], [...processors]];
  for (const [name, driver] of drivers) {
    const providerId = (): string => name;
    if (driver.validate) allValidators.push({ providerId, validate: driver.validate.bind(driver) });
    if (driver.process) allProcessors.push({ providerId, process: driver.process.bind(driver) });
  }
  const [validatorOf, processorOf] = [new ValidatorRegistry(allValidators), new ProcessorRegistry(allProcessors)];

  const json = toJson({
    drivers: Object.keys(classes),
    capabilities: Object.fromEntries([...drivers].map(([name, driver]) => [name, capabilitiesOf(driver)])),
    validators: allValidators.map((validator) => validator.providerId()),
    processors: allProcessors.map((processor) => processor.providerId()),
    verifiers: Object.keys(verifiers),
    allow_unverified: allowUnverified,
  });
  const host: Host = ({ target, id, method, arguments: args }) => {
    if (target === "driver") return callDriver(drivers.get(id), method, args);
    const input = inputFromData(args.input as Data);
    if (target === "processor") return then(processorOf.get(id)?.process(input), processing);
    if (target === "verifier") return then(verifiers[id]?.verify(input, args.webhook_id as string), validation);
    return then(validatorOf.get(id)?.validate(input), validation);
  };
  return [json, (question) => reporting(host, question)];
}
