<?php

declare(strict_types=1);

namespace Tillway\Tests\Support;

use Throwable;
use Tillway\Simulator;

abstract class TestCase extends \PHPUnit\Framework\TestCase
{
    protected const ROOT = __DIR__ . '/../../..';
    protected const AUTOLOAD = __DIR__ . '/../../autoload.php';

    protected Folder $folder;
    private ?Simulator $simulator = null;

    protected function setUp(): void
    {
        $this->folder = new Folder();
    }

    protected function tearDown(): void
    {
        $this->simulator?->close();
        unset($this->folder);
    }

    protected function simulator(): Simulator
    {
        return $this->simulator ??= new Simulator();
    }

    /** @return array<string, mixed> */
    protected function config(string $driver = 'stripe'): array
    {
        return [
            'gateways' => [$driver => $this->simulator()->config($driver)],
            'database' => "sqlite:{$this->folder->path}/ledger.db",
            'public_url' => 'https://shop.example/payments',
        ];
    }

    /**
     * @template T of Throwable
     * @param class-string<T> $class
     * @return T
     */
    protected static function thrown(string $class, string $message, callable $work): Throwable
    {
        try {
            $work();
        } catch (Throwable $thrown) {
            self::assertInstanceOf($class, $thrown, $thrown->getMessage());
            self::assertStringContainsString($message, $thrown->getMessage());
            return $thrown;
        }
        self::fail("No $class was thrown");
    }

    /** @return list<string> The fenced blocks of one language in a Markdown file. */
    protected static function blocks(string $file, string $language = 'php'): array
    {
        $found = [];
        preg_match_all("/^```$language\n(.*?)^```/ms", file_get_contents(self::ROOT . "/$file"), $found);
        return $found[1];
    }
}
