<?php

declare(strict_types=1);

namespace Tillway\Internal;

trait PaymentMethodTypeHelpers
{
    /** @return list<string> Every type's text. */
    public static function all(): array
    {
        return array_column(self::cases(), 'value');
    }

    /** Whether this is the text of a type. */
    public static function isValid(string $type): bool
    {
        return self::tryFrom($type) !== null;
    }
}
