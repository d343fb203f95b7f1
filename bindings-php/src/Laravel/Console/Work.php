<?php

declare(strict_types=1);

namespace Tillway\Laravel\Console;

use Tillway\Internal\Upkeep;
use Tillway\Payments;

/** @internal */
final class Work extends LedgerCommand
{
    /** @var string */
    protected $signature = 'tillway:work';

    /** @var string */
    protected $description = 'Reconcile open payments, and deliver the events that are due';

    protected function work(Payments $payments): string
    {
        return Upkeep::run($payments);
    }
}
