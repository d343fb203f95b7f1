<?php

declare(strict_types=1);

namespace Tillway\Laravel\Console;

use JsonSerializable;
use Tillway\Payments;

/** @internal */
final class Approve extends LedgerCommand
{
    /** @var string */
    protected $signature = 'tillway:approve {payment : A reference or an id}';

    /** @var string */
    protected $description = 'Accept a held or manual payment';

    protected function work(Payments $payments): JsonSerializable
    {
        return $payments->approve($this->argument('payment'));
    }
}
