<?php

declare(strict_types=1);

namespace Tillway\Tests;

use Tillway\Payments;
use Tillway\Tests\Support\Fpm;
use Tillway\Tests\Support\TestCase;
use Tillway\WebhookInput;

final class FpmTest extends TestCase
{
    private const PRELOAD = ['opcache.preload' => __DIR__ . '/../preload.php'];

    public function testConnectionsAndTokensOutliveARequest(): void
    {
        $config = $this->config('paypal');
        $script = $this->script($config, <<<'PHP'
            $files = array_map(fn ($fd) => basename((string) @readlink($fd)), glob('/proc/self/fd/*'));
            (new Tillway\Payments($config))->start('paypal', uniqid(), 100, 'USD');
            echo ini_get('ffi.enable'), in_array('ledger.db', $files) ? ' open' : ' closed';
            PHP);
        $fpm = new Fpm(self::PRELOAD);
        $before = self::connectionsTo($config['gateways']['paypal']['base_url']);

        $database = [$fpm->request($script), $fpm->request($script), $fpm->request($script)];

        self::assertSame(['preload closed', 'preload open', 'preload open'], $database);
        $calls = array_count_values(array_column($this->simulator()->exchanges('paypal'), 'path'));
        self::assertSame(['/v1/oauth2/token' => 1, '/v2/checkout/orders' => 3], $calls);
        self::assertCount(1, array_diff(self::connectionsTo($config['gateways']['paypal']['base_url']), $before));
    }

    public function testEachRequestHasItsOwnListenersLoggerAndValidator(): void
    {
        $script = $this->script($this->config(), <<<'PHP'
            require 'Psr/Log/autoload.php';
            $own = new class ($_GET['name']) extends Psr\Log\AbstractLogger implements Tillway\ProviderValidator {
                public function __construct(private string $name) {}
                public function log($level, $message, array $context = []): void { echo "log:$this->name "; }
                public function providerId(): string { return 'stripe'; }
                public function validate(Tillway\WebhookInput $input): Tillway\WebhookValidationResult {
                    echo "validate:$this->name ";
                    return Tillway\WebhookValidationResult::success();
                }
            };
            $payments = new Tillway\Payments(new Tillway\Config($config, $own, validators: [$own]));
            $payments->on('webhook.*', fn () => print("hear:$_GET[name] "));
            $payments->handleWebhook(Tillway\WebhookInput::fromGlobals('stripe'));
            PHP);
        $fpm = new Fpm(self::PRELOAD);

        foreach (['first', 'second'] as $name) {
            $words = explode(' ', trim($fpm->request($script, ['QUERY_STRING' => "name=$name"])));
            self::assertEqualsCanonicalizing(["validate:$name", "log:$name", "hear:$name"], array_unique($words));
        }
    }

    public function testAWorkerSurvivesListenersThatEndTheRequest(): void
    {
        $payments = new Payments($config = $this->config());
        $payment = $payments->start('stripe', 'ORD-1', 2599, 'USD');
        $webhook = $this->simulator()->sampleEvent('stripe', amount: 2599, currency: 'USD', paymentId: $payment->paymentId);
        $script = $this->script($config, <<<'PHP'
            echo getmypid();
            set_time_limit(1);
            $payments = (new Tillway\Payments($config))->on('payment.succeeded', fn () => eval($_SERVER['LISTENER']));
            echo ' ' . $payments->handleWebhook(Tillway\WebhookInput::fromGlobals('stripe'))->status;
            PHP);
        $fpm = new Fpm(self::PRELOAD);

        $replies = array_map(
            fn (string $code): string => $fpm->request($script, self::params($webhook) + ['LISTENER' => $code], $webhook->rawBody),
            ['exit;', 'while (true);', 'throw new Exception();', 'echo " fulfilled";', 'echo " again";'],
        );

        $worker = $replies[0];
        self::assertSame([$worker, $worker, "$worker 500", "$worker fulfilled 200", "$worker 200"], $replies);
    }

    public function testAMultipartWebhookIsReadFromTheGlobals(): void
    {
        $payments = new Payments($config = $this->config('toyyibpay'));
        $buyer = ['name' => 'Ada', 'email' => 'ada@example.com', 'phone' => '60123456789'];
        $payment = $payments->start('toyyibpay', 'ORD1', 2599, 'MYR', $buyer, 'Tea');
        $webhook = $this->simulator()->pay('toyyibpay', $payment->paymentId)[0];
        $script = $this->script($config, <<<'PHP'
            $input = Tillway\WebhookInput::fromGlobals('toyyibpay');
            echo strlen($input->rawBody), ' ', (new Tillway\Payments($config))->handleWebhook($input)->outcome->value;
            PHP);

        self::assertSame('0 applied', (new Fpm(self::PRELOAD))->request($script, self::params($webhook), $webhook->rawBody));
        self::assertTrue($payments->get('ORD1')->isPaid());
    }

    public function testWithoutThePreloadFileTheErrorSaysWhatToSet(): void
    {
        $script = $this->script([], 'try { new Tillway\Config([]); } catch (Tillway\ConfigError $e) { echo $e->getMessage(); }');
        $setting = 'opcache.preload=' . realpath(self::PRELOAD['opcache.preload']);

        self::assertStringContainsString($setting, (new Fpm())->request($script));
    }

    /** @param array<string, mixed> $config */
    private function script(array $config, string $code): string
    {
        $head = sprintf('<?php require %s; $config = %s;', var_export(self::AUTOLOAD, true), var_export($config, true));
        return $this->folder->write('index.php', "$head\n$code");
    }

    /** @return array<string, string> */
    private static function params(WebhookInput $webhook): array
    {
        $params = ['CONTENT_TYPE' => $webhook->getHeader('Content-Type')[0]];
        foreach ($webhook->headers as $name => $value) {
            $params['HTTP_' . strtoupper(strtr($name, '-', '_'))] = $value;
        }
        return $params;
    }

    /** @return list<string> The local ports, of connections that have lately closed too. */
    private static function connectionsTo(string $url): array
    {
        $found = [];
        $pattern = sprintf('/: 0100007F:(\w{4}) 0100007F:%04X /', parse_url($url, PHP_URL_PORT));
        preg_match_all($pattern, file_get_contents('/proc/net/tcp'), $found);
        return array_values(array_unique($found[1]));
    }
}
