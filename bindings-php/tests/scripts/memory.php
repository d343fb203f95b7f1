<?php

// Prints how many kilobytes the process grows over a million webhooks, and over many calls of every other kind.

declare(strict_types=1);

use Tillway\PaymentError;
use Tillway\Payments;
use Tillway\WebhookInput;
use Tillway\WebhookProcessor;

require 'vendor/autoload.php';

$body = file_get_contents($argv[1]);
$config = ['gateways' => ['stripe' => ['webhook_secret' => 'whsec_test']]];
$headers = ['Stripe-Signature' => 't=1000,v1=' . hash_hmac('sha256', "1000.$body", 'whsec_test')];
$processor = new WebhookProcessor($config);

$residentAfter = function (int $count) use ($body, $config, $headers, $processor): int {
    for ($index = 0; $index < $count; $index++) {
        $context = $processor->process(new WebhookInput($body, $headers, providerId: 'stripe'), now: 1000);
        $context->amount === 2599 && $context->reference !== null || exit('a wrong answer');
        if ($index % 100 === 0) {
            $context->rawData->payload['id'] === $context->eventId || exit('a wrong payload');
            try {
                (new Payments($config))->on('*', fn () => null)->refund('ORD-1', ['no_such_field' => 1]);
            } catch (PaymentError) {
                continue;
            }
        }
    }
    preg_match('/VmRSS:\s*(\d+)/', file_get_contents('/proc/self/status'), $found);
    return (int) $found[1];
};

$warm = $residentAfter(20_000);
echo $residentAfter(1_000_000) - $warm;
