<?php

declare(strict_types=1);

namespace Tillway\Laravel\Console;

use JsonSerializable;
use Tillway\Payments;

/** @internal */
final class Show extends LedgerCommand
{
    /** @var string */
    protected $signature = 'tillway:show {payment : A reference or an id}';

    /** @var string */
    protected $description = 'Show the attempts, webhooks and events of a payment';

    protected function work(Payments $payments): JsonSerializable
    {
        return $payments->timeline($this->argument('payment'));
    }
}
