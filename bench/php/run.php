<?php

// Prints PHP's rows: name, ratio, target and detail. Each ratio is the median of paired runs.

declare(strict_types=1);

use Tillway\Tests\Support\Folder;
use Tillway\Tests\Support\Fpm;
use Tillway\WebhookEventType;
use Tillway\WebhookInput;
use Tillway\WebhookProcessor;

require __DIR__ . '/../../bindings-php/tests/bootstrap.php';

const SECRET = 'whsec_benchmark';

$median = function (array $values): float {
    sort($values);
    return $values[intdiv(count($values), 2)];
};

/** Gives the median microseconds of each, and the median of the first's time over the second's. */
$compare = function (callable $first, callable $second, int $rounds, int $calls) use ($median): array {
    $times = [[], []];
    for ($round = -3; $round < $rounds; $round++) {
        foreach ($round % 2 ? [$first, $second] : [1 => $second, 0 => $first] as $side => $work) {
            $start = hrtime(true);
            for ($call = 0; $call < $calls; $call++) {
                $work() || throw new RuntimeException('a wrong answer');
            }
            $times[$side][max($round, 0)] = (hrtime(true) - $start) / 1000 / $calls;
        }
    }
    return [$median($times[0]), $median($times[1]), $median(array_map(fn ($one, $other) => $one / $other, ...$times))];
};

$sign = fn (string $body): string => 't=' . ($now = time()) . ',v1=' . hash_hmac('sha256', "$now.$body", SECRET);
$body = file_get_contents(__DIR__ . '/../stripe-event.json');
$headers = [
    'Host' => 'shop.example',
    'User-Agent' => 'Stripe/1.0 (+https://stripe.com/docs/webhooks)',
    'Content-Type' => 'application/json; charset=utf-8',
    'Content-Length' => (string) strlen($body),
    'Accept' => '*/*; q=0.5, application/xml',
    'Cache-Control' => 'no-cache',
    'Stripe-Signature' => $sign($body),
];
$config = ['gateways' => ['stripe' => ['webhook_secret' => SECRET]]];

$plain = require __DIR__ . '/plain.php';
$processor = new WebhookProcessor($config);
[$theirs, $ours, $ratio] = $compare(
    fn (): bool => $plain($body, $headers['Stripe-Signature'], SECRET),
    function () use ($processor, $body, $headers): bool {
        $context = $processor->process(new WebhookInput(rawBody: $body, headers: $headers, providerId: 'stripe'));
        return $context->eventType === WebhookEventType::PaymentSucceeded && $context->reference && $context->amount === 2599;
    },
    rounds: 201,
    calls: 200,
);
printf("PHP, times faster than hash_hmac and json_decode\t%.2f\t>= 2\t%.1f us against %.1f us\n", $ratio, $ours, $theirs);

$folder = new Folder();
$config['database'] = "sqlite:$folder->path/ledger.db";
$params = ['SECRET' => SECRET, 'CONFIG' => json_encode($config), 'CONTENT_TYPE' => $headers['Content-Type']];
foreach ($headers as $name => $value) {
    $params['HTTP_' . strtoupper(strtr($name, '-', '_'))] = $value;
}
$fpm = new Fpm(['opcache.preload' => __DIR__ . '/../../bindings-php/preload.php', 'opcache.file_update_protection' => '0']);
$request = fn (string $way, string $body): string => $fpm->request(
    __DIR__ . '/request.php',
    ['WAY' => $way, 'HTTP_STRIPE_SIGNATURE' => $sign($body)] + $params,
    $body,
);
$baseline = fn (): bool => $request('plain', $body) === 'ok';

[$ours, $theirs, $ratio] = $compare(fn (): bool => $request('process', $body) === 'ok', $baseline, 51, 20);
printf("PHP-FPM request with process, times a plain one\t%.2f\t-\t%.0f us against %.0f us\n", $ratio, $ours, $theirs);

// Each request pays a stored payment of its own, and runs a listener.
$payments = new Tillway\Payments($config);
$event = json_decode($body, true);
$bodies = [];
for ($index = 0; $index < 24 * 10; $index++) {
    $own = [$event['id'] => "evt_$index", $event['data']['object']['id'] => "pi_$index"];
    $payments->register('stripe', reference: "ORD-$index", paymentId: "pi_$index", amount: 2599, currency: 'USD');
    $bodies[] = strtr($body, $own);
}
$payments->on('*', fn () => null)->deliver(limit: count($bodies));
$durable = function () use (&$bodies, $request): bool {
    return $request('ledger', array_pop($bodies)) === 'ok';
};
[$ours, $theirs, $ratio] = $compare($durable, $baseline, 21, 10);
printf("PHP-FPM request with the ledger, times a plain one\t%.2f\t-\t%.0f us against %.0f us\n", $ratio, $ours, $theirs);
