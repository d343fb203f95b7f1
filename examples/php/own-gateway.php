<?php

// Takes a payment through a gateway that is written in PHP. It keeps its ledger in ./tillway.db.

declare(strict_types=1);

use Example\AcmeDriver;
use Tillway\Config;
use Tillway\Event;
use Tillway\Payments;
use Tillway\WebhookInput;

require __DIR__ . '/../../bindings-php/autoload.php';
require __DIR__ . '/AcmeDriver.php';

$payments = new Payments(new Config(
    ['gateways' => ['acme' => ['secret' => 'example']], 'public_url' => 'https://shop.example/payments'],
    drivers: ['acme' => AcmeDriver::class],
));
$payments->on('payment.succeeded', fn (Event $event) => print("fulfil $event->amount\n"));
$payment = $payments->start('acme', reference: uniqid('ORD-'), amount: 2599, currency: 'EUR');

// What the provider would send: once forged, then twice for real.
$body = json_encode(['event' => 'paid', 'id' => $payment->paymentId, 'total' => '25.99', 'currency' => 'EUR']);
foreach (['forged', 'example', 'example'] as $secret) {
    $webhook = new WebhookInput($body, ['Acme-Signature' => hash_hmac('sha256', $body, $secret)], providerId: 'acme');
    echo $payments->handleWebhook($webhook)->outcome->value, "\n";
}
