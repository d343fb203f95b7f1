<?php

declare(strict_types=1);

use Illuminate\Support\Facades\Route;
use Tillway\Internal\Routes;
use Tillway\Laravel\Controller;

$groups = [
    [Routes::PROVIDERS, config('tillway.laravel.provider_middleware', [])],
    [Routes::PAGES, config('tillway.laravel.page_middleware', ['web'])],
];
foreach ($groups as [$patterns, $middleware]) {
    foreach ($patterns as $name => $pattern) {
        Route::name("tillway.$name")
            ->middleware($middleware)
            ->match(['GET', 'POST'], Controller::prefix() . $pattern, Controller::class);
    }
}
