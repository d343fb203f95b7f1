<?php

// Everything but `laravel` is Tillway's own config, with the same keys as in every language.

declare(strict_types=1);

return [
    'gateways' => [
        // 'stripe' => [
        //     'api_key' => env('STRIPE_SECRET'),
        //     'webhook_secret' => env('STRIPE_WEBHOOK_SECRET'),
        // ],
    ],

    // A postgres:// or mysql:// address, or an SQLite file of the ledger's own: never the application's.
    'database' => env('TILLWAY_DATABASE', 'sqlite:' . storage_path('app/tillway.db')),

    // Where providers and buyers reach the routes. By default the application's URL and the prefix below.
    'public_url' => env('TILLWAY_PUBLIC_URL'),

    // 'success_url' => '/orders/{reference}',

    'laravel' => [
        'routes' => true,
        'prefix' => 'payments',

        // For webhooks and buyers' returns. They carry no CSRF token, so `web` does not belong here.
        'provider_middleware' => [],

        // For the pay and status pages.
        'page_middleware' => ['web'],

        // Whether the scheduler runs tillway:work every minute.
        'schedule' => true,

        'log_channel' => null,

        // Classes of your own, which the container makes: drivers by name, and lists of validators and processors.
        'drivers' => [],
        'validators' => [],
        'processors' => [],
    ],
];
