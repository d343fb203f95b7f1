<?php

// In place of Composer's autoloader: Debian's Laravel, this checkout's Tillway, and the shop's classes.

declare(strict_types=1);

require_once 'Illuminate/autoload.php';
require_once __DIR__ . '/../../../bindings-php/autoload.php';

spl_autoload_register(static function (string $class): void {
    if (str_starts_with($class, 'App\\')) {
        require __DIR__ . '/../app/' . strtr(substr($class, strlen('App\\')), '\\', '/') . '.php';
    }
});
