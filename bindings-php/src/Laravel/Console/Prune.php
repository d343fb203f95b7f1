<?php

declare(strict_types=1);

namespace Tillway\Laravel\Console;

use JsonSerializable;
use Tillway\InvalidRequestError;
use Tillway\Payments;

/** @internal */
final class Prune extends LedgerCommand
{
    /** @var string */
    protected $signature = 'tillway:prune {--days=90 : What is older than this goes}';

    /** @var string */
    protected $description = 'Remove old webhooks and delivered events';

    protected function work(Payments $payments): JsonSerializable
    {
        $days = filter_var($this->option('days'), FILTER_VALIDATE_INT);
        return $payments->prune($days === false ? throw new InvalidRequestError('--days must be a whole number') : $days);
    }
}
