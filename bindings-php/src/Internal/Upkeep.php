<?php

declare(strict_types=1);

namespace Tillway\Internal;

use Tillway\Payments;

/**
 * The scheduled task of the frameworks' adapters.
 *
 * @internal
 */
final class Upkeep
{
    /** It runs every minute, so it starts no further batch after this. */
    private const SECONDS = 50;

    /** Reconciles and delivers until nothing is due, and says what it did. */
    public static function run(Payments $payments): string
    {
        $checked = $changed = $unreachable = $delivered = $failed = 0;
        $deadline = time() + self::SECONDS;
        do {
            try {
                $reconciled = $payments->reconcile();
            } finally {
                // A fault in reconciling must not hold back the events.
                $delivery = $payments->deliver();
            }
            $checked += $reconciled->checked;
            $changed += count($reconciled->changes);
            $unreachable += count($reconciled->failures);
            $delivered += $delivery->delivered;
            $failed += $delivery->failed;
        } while (($reconciled->more || $delivery->more) && time() < $deadline);
        return "Checks: $checked made, $changed changed, $unreachable failed. Events: $delivered delivered, $failed failed.";
    }
}
