<?php

// One whole request under PHP-FPM, from loading the classes to the answer.

declare(strict_types=1);

use Tillway\WebhookInput;

if ($_SERVER['WAY'] === 'plain') {
    $check = require __DIR__ . '/plain.php';
    exit($check(file_get_contents('php://input'), $_SERVER['HTTP_STRIPE_SIGNATURE'], $_SERVER['SECRET']) ? 'ok' : '');
}

require __DIR__ . '/../../bindings-php/autoload.php';

$config = json_decode($_SERVER['CONFIG'], true);
if ($_SERVER['WAY'] === 'process') {
    $context = (new Tillway\WebhookProcessor($config))->process(WebhookInput::fromGlobals('stripe'));
    exit($context->eventType && $context->reference && $context->amount === 2599 ? 'ok' : '');
}
$payments = (new Tillway\Payments($config))->on('payment.succeeded', fn () => print('ok'));
$payments->handleWebhook(WebhookInput::fromGlobals('stripe'));
