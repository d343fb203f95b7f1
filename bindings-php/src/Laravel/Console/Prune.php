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
    protected $signature = 'tillway:prune {--days= : What is older than this goes; the default is 90}';

    /** @var string */
    protected $description = 'Remove old webhooks and delivered events';

    protected function work(Payments $payments): JsonSerializable
    {
        $days = $this->option('days') === null ? null : filter_var($this->option('days'), FILTER_VALIDATE_INT);
        return $payments->prune($days === false ? throw new InvalidRequestError('--days must be a whole number') : $days);
    }
}
