<?php

// Loads Tillway's classes in an application that does not use Composer.

declare(strict_types=1);

spl_autoload_register(static function (string $class): void {
    if (!str_starts_with($class, 'Tillway\\')) {
        return;
    }
    foreach (['src', 'generated'] as $folder) {
        $path = __DIR__ . "/$folder/" . strtr(substr($class, strlen('Tillway\\')), '\\', '/') . '.php';
        if (is_file($path)) {
            require $path;
            return;
        }
    }
});
