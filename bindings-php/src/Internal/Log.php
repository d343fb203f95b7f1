<?php

declare(strict_types=1);

namespace Tillway\Internal;

use Psr\Log\LoggerInterface;
use Throwable;

/**
 * Writes to the application's logger, or else to `error_log`.
 *
 * @internal
 */
final class Log
{
    public function __construct(private readonly ?LoggerInterface $logger)
    {
    }

    public function hasLogger(): bool
    {
        return $this->logger !== null;
    }

    /** An exception that no caller will see. */
    public function failure(string $what, Throwable $thrown): void
    {
        $line = "$what threw " . $thrown::class . ": {$thrown->getMessage()} in {$thrown->getFile()}:{$thrown->getLine()}";
        $this->write('error', $line, ['exception' => $thrown]);
    }

    /**
     * A logger that fails must not hide the outcome of a payment.
     *
     * @param array<string, mixed> $context
     */
    public function write(string $level, string $line, array $context = []): void
    {
        try {
            $this->logger === null ? error_log("Tillway: $line") : $this->logger->log($level, $line, $context);
        } catch (Throwable $failure) {
            error_log("Tillway's logger threw " . $failure::class . " on: $line");
        }
    }
}
