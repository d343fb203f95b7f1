<?php

declare(strict_types=1);

use Illuminate\Contracts;
use Illuminate\Foundation;

require_once __DIR__ . '/autoload.php';

$storage = getenv('SHOP_STORAGE') ?: exit("Start the shop with `make shop-laravel`.\n");
foreach (['PACKAGES', 'SERVICES', 'CONFIG', 'ROUTES'] as $cache) {
    $_SERVER["APP_{$cache}_CACHE"] = "$storage/" . strtolower($cache) . '.php';
}

$app = new Foundation\Application(dirname(__DIR__));
$app->useStoragePath($storage);
$app->singleton(Contracts\Http\Kernel::class, App\Http\Kernel::class);
$app->singleton(Contracts\Console\Kernel::class, Foundation\Console\Kernel::class);
$app->singleton(Contracts\Debug\ExceptionHandler::class, Foundation\Exceptions\Handler::class);
return $app;
