<?php

declare(strict_types=1);

namespace Tillway\Laravel;

use Tillway\Gateway;
use Tillway\Internal\PaymentsFacade;
use Tillway\Payments;

/**
 * The application's Payments.
 *
 * @see Payments
 */
final class Tillway extends PaymentsFacade
{
    /** For calls to one provider that the ledger does not record. By default the default gateway. */
    public static function gateway(?string $name = null): Gateway
    {
        return self::getFacadeApplication()->make(Gateway::class, ['name' => $name]);
    }

    protected static function getFacadeAccessor(): string
    {
        return Payments::class;
    }
}
