<?php

declare(strict_types=1);

namespace Tillway\Laravel\Console;

use JsonSerializable;
use Tillway\Payments;

/** @internal */
final class Health extends LedgerCommand
{
    /** @var string */
    protected $signature = 'tillway:health';

    /** @var string */
    protected $description = 'Check the config and the database, and count what waits for a worker or a person';

    protected function work(Payments $payments): JsonSerializable
    {
        return $payments->health();
    }
}
