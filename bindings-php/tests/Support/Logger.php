<?php

declare(strict_types=1);

namespace Tillway\Tests\Support;

use Psr\Log\AbstractLogger;

final class Logger extends AbstractLogger
{
    /** @var list<array{level: string, line: string, context: array<string, mixed>}> */
    public array $records = [];

    /** @param array<string, mixed> $context */
    public function log(mixed $level, mixed $message, array $context = []): void
    {
        $this->records[] = ['level' => $level, 'line' => (string) $message, 'context' => $context];
    }

    public function text(): string
    {
        return implode("\n", array_map(fn (array $one): string => "{$one['level']} {$one['line']}", $this->records));
    }
}
