<?php

// The PSR interfaces, a PSR-7 implementation and Laravel come from Debian's packages.

declare(strict_types=1);

require __DIR__ . '/../autoload.php';
require_once 'Psr/Log/autoload.php';
require_once 'Psr/EventDispatcher/autoload.php';
require_once 'Nyholm/Psr7/autoload.php';

spl_autoload_register(static function (string $class): void {
    $name = str_replace(['Tillway\Tests\\', '\\'], ['', '/'], $class);
    $path = __DIR__ . (str_starts_with($class, 'Psr\Http\Server\\') ? "/Support/$name.php" : "/$name.php");
    if (is_file($path)) {
        require $path;
    }
});
