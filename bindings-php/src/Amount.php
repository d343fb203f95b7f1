<?php

declare(strict_types=1);

namespace Tillway;

use Tillway\Internal\Native;
use Tillway\Internal\Wire;

/** Converts amounts, which are integers in ISO 4217 minor units. */
final class Amount
{
    /**
     * Major units with the currency's own decimals: 2599 USD is "25.99".
     *
     * @param int $amount
     */
    public static function toDecimal(mixed $amount, string $currency): string
    {
        return Native::get()->call('to_decimal', ['amount' => Wire::amount($amount, 'amount'), 'currency' => $currency]);
    }

    /**
     * Reads major units exactly: "25.99" USD is 2599. What minor units cannot express is refused, and so is a float.
     *
     * @param string $text
     */
    public static function fromDecimal(string|float $text, string $currency): int
    {
        if (is_float($text)) {
            throw new InvalidRequestError('give the amount as a string such as "25.99", not a float', 'invalid_amount');
        }
        return Native::get()->call('from_decimal', ['text' => $text, 'currency' => $currency]);
    }

    /**
     * An amount for people: 127899 MYR is "1,278.99 MYR".
     *
     * @param int $amount
     */
    public static function format(mixed $amount, string $currency): string
    {
        return Native::get()->call('format_amount', ['amount' => Wire::amount($amount, 'amount'), 'currency' => $currency]);
    }
}
