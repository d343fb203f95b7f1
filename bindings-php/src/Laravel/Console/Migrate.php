<?php

declare(strict_types=1);

namespace Tillway\Laravel\Console;

use JsonSerializable;
use Tillway\Payments;

/** @internal */
final class Migrate extends LedgerCommand
{
    /** @var string */
    protected $signature = 'tillway:migrate';

    /** @var string */
    protected $description = 'Make or upgrade the tables of the ledger';

    protected function work(Payments $payments): JsonSerializable
    {
        return $payments->migrate();
    }
}
