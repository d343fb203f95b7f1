<?php

declare(strict_types=1);

namespace Tillway\Internal;

trait PaymentStatusHelpers
{
    /** Whether the payment was accepted, and not all of it has been refunded. */
    public function isPaid(): bool
    {
        return $this === self::Succeeded || $this === self::PartiallyRefunded;
    }

    /** Whether the payment is still on its way. */
    public function isOpen(): bool
    {
        return $this === self::Pending || $this === self::Processing || str_starts_with($this->value, 'requires_');
    }

    /** Whether the payment failed, was canceled or expired. */
    public function isFailed(): bool
    {
        return $this === self::Failed || $this === self::Canceled || $this === self::Expired;
    }
}
