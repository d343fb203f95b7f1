<?php

declare(strict_types=1);

namespace Tillway\Tests;

use BackedEnum;
use Tillway\Config;
use Tillway\Internal\Wire;
use Tillway\Tests\Support\Logger;
use Tillway\Tests\Support\Process;
use Tillway\Tests\Support\Folder;
use Tillway\WebhookInput;
use Tillway\WebhookProcessor;

final class ConformanceTest extends \PHPUnit\Framework\TestCase
{
    private static ?Folder $folder;
    private static ?Process $server;
    private static string $origin;

    public static function setUpBeforeClass(): void
    {
        self::$folder = new Folder();
        $command = [PHP_BINARY, '-S', '127.0.0.1:0', __DIR__ . '/scripts/canned-api.php'];
        self::$server = new Process($command, environment: ['ROUTES' => self::$folder->write('routes', '[]')]);
        self::$origin = self::$server->waitFor('~http://127.0.0.1:\d+~')[0];
    }

    public static function tearDownAfterClass(): void
    {
        self::$server = self::$folder = null;
    }

    /** @return iterable<string, array{string}> */
    public static function cases(): iterable
    {
        foreach (glob(__DIR__ . '/../../tests/conformance/webhooks/*.json') as $file) {
            foreach (json_decode(file_get_contents($file)) as $case) {
                yield $case->name => [Wire::encode($case)];
            }
        }
    }

    /** @dataProvider cases */
    public function testTheAnswerIsTheExpectedOne(string $json): void
    {
        $json = str_replace('{api}', self::$origin, $json);
        self::$folder->write('routes', Wire::encode(json_decode($json)->api ?? []));
        $log = self::$folder->write('routes.log', '');
        $case = Wire::decode($json);
        $input = WebhookInput::fromArray($case['input'] + ['provider_id' => $case['provider']]);

        // With a logger a webhook takes another way through the library.
        foreach ([null, new Logger()] as $logger) {
            $config = new Config(['gateways' => [$case['provider'] => $case['config']]], $logger);
            $context = (new WebhookProcessor($config))->process($input, now: $case['now'] ?? null);
            $actual = [];
            foreach (array_keys($case['expect']) as $key) {
                $value = $context->{Wire::camel($key)};
                $actual[$key] = $value instanceof BackedEnum ? $value->value : $value;
            }
            self::assertSame($case['expect'], $actual);
            self::assertSame($input->rawBody, $context->rawData->rawBody);
        }
        if (!isset($case['api'])) {
            self::assertSame('', file_get_contents($log));
        }
    }
}
