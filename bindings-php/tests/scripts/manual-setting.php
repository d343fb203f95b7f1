<?php

// What the examples in docs/php.md take for granted.

declare(strict_types=1);

require 'vendor/autoload.php';
require 'Psr/Log/autoload.php';
require __DIR__ . '/../../../examples/php/AcmeDriver.php';

$simulator = new Tillway\Simulator(providers: ['stripe']);
$config = [
    'gateways' => ['stripe' => $simulator->config('stripe')],
    'database' => 'sqlite:' . uniqid() . '.db',
    'public_url' => 'https://shop.example/payments',
];
$logger = new Psr\Log\NullLogger();
$_SERVER['REQUEST_URI'] = '/payments/webhooks/stripe';
