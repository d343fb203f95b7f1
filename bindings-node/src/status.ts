/** A payment's status, summed up. A `held` or fully refunded payment is none of these. */
export interface PaymentFlags {
  /** It has succeeded, or is partly refunded. */
  readonly isPaid: boolean;
  /** It waits for the buyer, the provider or a capture. */
  readonly isOpen: boolean;
  /** It has failed, was canceled or has expired. */
  readonly isFailed: boolean;
}

export const flagsOf = (status: string): PaymentFlags => ({
  isPaid: status === "succeeded" || status === "partially_refunded",
  isOpen: status === "pending" || status === "processing" || status.startsWith("requires_"),
  isFailed: status === "failed" || status === "canceled" || status === "expired",
});
