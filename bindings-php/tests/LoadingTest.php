<?php

declare(strict_types=1);

namespace Tillway\Tests;

use Tillway\Internal\Declarations;
use Tillway\Tests\Support\Process;
use Tillway\Tests\Support\TestCase;

final class LoadingTest extends TestCase
{
    private const COMMAND = __DIR__ . '/../bin/tillway';

    /** @return array<string, array{list<string>, array<string, string>, string}> */
    public static function obstacles(): array
    {
        return [
            'no extension' => [['-n'], [], 'add extension=ffi'],
            'switched off' => [['-d', 'ffi.enable=0'], [], 'set ffi.enable=preload'],
            'no library' => [[], ['TILLWAY_LIBRARY' => '/no/such.so'], '/no/such.so cannot be loaded'],
        ];
    }

    /**
     * @dataProvider obstacles
     * @param list<string> $options
     * @param array<string, string> $environment
     */
    public function testAnObstacleIsExplained(array $options, array $environment, string $advice): void
    {
        $process = new Process([PHP_BINARY, ...$options, self::COMMAND, '--version'], environment: $environment);

        self::assertSame(1, $process->wait());
        self::assertStringContainsString($advice, $process->output());
    }

    public function testTheCommandHasItsOutputAndItsExitCode(): void
    {
        self::assertStringContainsString(Declarations::VERSION, Process::run([self::COMMAND, '--version']));
        self::assertSame(2, (new Process([self::COMMAND, '', '--no-such-flag']))->wait());
    }
}
