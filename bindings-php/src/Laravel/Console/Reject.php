<?php

declare(strict_types=1);

namespace Tillway\Laravel\Console;

use JsonSerializable;
use Tillway\Payments;

/** @internal */
final class Reject extends LedgerCommand
{
    /** @var string */
    protected $signature = 'tillway:reject {payment : A reference or an id} {--reason=}';

    /** @var string */
    protected $description = 'Fail a held or manual payment';

    protected function work(Payments $payments): JsonSerializable
    {
        return $payments->reject($this->argument('payment'), $this->option('reason'));
    }
}
