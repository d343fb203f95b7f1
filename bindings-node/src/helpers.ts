// Amounts and signatures, for those who write a gateway, and for showing a price.

import { type Data, decode, encode } from "./codec.js";
import { InvalidRequestError } from "./errors.js";
import type { Hash, PaymentMethodType as MethodType } from "./generated/models.js";
import { enums } from "./generated/shapes.js";
import { callFunction } from "./target.js";

const money = (amount: number, currency: string): Data =>
  encode({ amount, currency }, { amount: 1, currency: 0 }) as Data;

function base64(bytes: string | Uint8Array, name: string): string {
  if (typeof bytes === "string" || ArrayBuffer.isView(bytes)) return Buffer.from(bytes).toString("base64");
  throw new InvalidRequestError(`${name} must be text or bytes, not ${typeof bytes}`, { param: name });
}

/** Major units with the currency's own decimals: 2599 USD is "25.99". */
export function toDecimal(amount: number, currency: string): string {
  return callFunction("to_decimal", money(amount, currency)) as string;
}

/** Reads major units exactly: "25.99" USD is 2599. What minor units cannot express is refused. */
export function fromDecimal(text: string, currency: string): number {
  return decode(callFunction("from_decimal", { text, currency }), 1) as number;
}

/** An amount for people: 127899 MYR is "1,278.99 MYR". */
export function formatAmount(amount: number, currency: string): string {
  return callFunction("format_amount", money(amount, currency)) as string;
}

/** The lower-case hex HMAC of `data`. */
export function hmac(algorithm: Hash, key: string | Uint8Array, data: string | Uint8Array): string {
  return callFunction("hmac", {
    algorithm,
    key_base64: base64(key, "key"),
    data_base64: base64(data, "data"),
  }) as string;
}

/** Whether `signature` is the HMAC of `data`, in hex or Base64. It takes constant time. An absent one never is. */
export function verifyHmac(
  algorithm: Hash,
  key: string | Uint8Array,
  data: string | Uint8Array,
  signature: string | null | undefined,
): boolean {
  const bytes = { key_base64: base64(key, "key"), data_base64: base64(data, "data") };
  return callFunction("verify_hmac", { algorithm, ...bytes, signature: signature ?? "" }) as boolean;
}

/** Whether `signature` is an RSA PKCS#1 v1.5 signature of `data` with SHA-256, under a PEM public key. */
export function verifyRsaSha256(publicKey: string, data: string | Uint8Array, signature: Uint8Array): boolean {
  const bytes = { data_base64: base64(data, "data"), signature_base64: base64(signature, "signature") };
  return callFunction("verify_rsa_sha256", { public_key: publicKey, ...bytes }) as boolean;
}

/** The kinds of payment method. */
export type PaymentMethodType = MethodType;
export const PaymentMethodType = Object.freeze({
  all: (): PaymentMethodType[] => [...enums.PaymentMethodType],
  isValid: (type: unknown): type is PaymentMethodType => enums.PaymentMethodType.includes(type as never),
});

/** The library's version. */
export const version = callFunction("version", {}) as string;
