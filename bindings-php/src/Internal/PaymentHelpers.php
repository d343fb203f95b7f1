<?php

declare(strict_types=1);

namespace Tillway\Internal;

trait PaymentHelpers
{
    /** Whether it was accepted, and not all of it has been refunded. */
    public function isPaid(): bool
    {
        return $this->status->isPaid();
    }

    /** Whether it is still on its way. */
    public function isOpen(): bool
    {
        return $this->status->isOpen();
    }

    /** Whether it failed, was canceled or expired. */
    public function isFailed(): bool
    {
        return $this->status->isFailed();
    }
}
