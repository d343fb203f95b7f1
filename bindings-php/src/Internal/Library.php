<?php

declare(strict_types=1);

namespace Tillway\Internal;

use Tillway\ConfigError;

/**
 * Finds the shared library, and explains what keeps it from loading.
 *
 * @internal
 */
final class Library
{
    /** Where a package holds the library for this machine. */
    public static function packagedPath(): string
    {
        $machine = strtolower(php_uname('m'));
        $machine = ['amd64' => 'x86_64', 'arm64' => 'aarch64'][$machine] ?? $machine;
        return dirname(__DIR__, 2) . '/lib/' . strtolower(PHP_OS_FAMILY) . "-$machine/" . self::fileName('tillway');
    }

    /** Where Cargo leaves it, below its target folder. */
    public static function builtPath(string $profile): string
    {
        return "$profile/" . self::fileName('tillway_ffi');
    }

    public static function find(): string
    {
        $chosen = getenv('TILLWAY_LIBRARY');
        if ($chosen !== false && $chosen !== '') {
            return $chosen;
        }
        $packaged = self::packagedPath();
        if (is_file($packaged)) {
            return $packaged;
        }
        $target = dirname(__DIR__, 3) . '/target/';
        $built = array_filter([$target . self::builtPath('release'), $target . self::builtPath('debug')], 'is_file');
        usort($built, static fn (string $one, string $other): int => filemtime($other) <=> filemtime($one));
        return $built[0] ?? throw new ConfigError(
            "Tillway's library is not at $packaged. If the package came from git, run vendor/bin/tillway-build, "
                . "which needs Rust. Else install the zip for this platform, or set TILLWAY_LIBRARY to the library's path.",
            'library_missing',
        );
    }

    public static function checkVersion(string $path, string $version): void
    {
        if ($version !== Declarations::VERSION) {
            throw new ConfigError(
                "The library loaded from $path is version $version, and the PHP package " . Declarations::VERSION
                    . '. Restart PHP-FPM after an update; if the package came from git, run vendor/bin/tillway-build.',
                'library_unusable',
            );
        }
    }

    public static function withoutExtension(): ConfigError
    {
        return new ConfigError(
            "Tillway needs PHP's FFI extension. Install it, and add extension=ffi to " . self::iniFile() . '.',
            'ffi_disabled',
        );
    }

    public static function withoutPermission(): ConfigError
    {
        $preload = dirname(__DIR__, 2) . '/preload.php';
        $advice = match (true) {
            PHP_SAPI === 'cli' => 'ffi.enable=preload',
            ini_get('ffi.enable') !== 'preload' => "ffi.enable=preload and opcache.preload=$preload",
            default => "opcache.preload=$preload",
        };
        $server = PHP_SAPI === 'cli' ? '' : ' (OPcache must be on; if the server starts as root, also set '
            . 'opcache.preload_user), and restart the server. For development, ffi.enable=true is enough';
        return new ConfigError(
            'The ffi.enable setting keeps Tillway from loading its library. In ' . self::iniFile() . ", set $advice$server.",
            'ffi_disabled',
        );
    }

    private static function iniFile(): string
    {
        return php_ini_loaded_file() ?: 'php.ini';
    }

    private static function fileName(string $name): string
    {
        return match (PHP_OS_FAMILY) {
            'Windows' => "$name.dll",
            'Darwin' => "lib$name.dylib",
            default => "lib$name.so",
        };
    }
}
