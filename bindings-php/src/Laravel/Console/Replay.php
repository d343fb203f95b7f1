<?php

declare(strict_types=1);

namespace Tillway\Laravel\Console;

use JsonSerializable;
use Tillway\Payments;

/** @internal */
final class Replay extends LedgerCommand
{
    /** @var string */
    protected $signature = 'tillway:replay {event : The id of an event}';

    /** @var string */
    protected $description = 'Queue an event again, for the next tillway:work';

    protected function work(Payments $payments): JsonSerializable
    {
        return $payments->replay($this->argument('event'));
    }
}
