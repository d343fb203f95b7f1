<?php

declare(strict_types=1);

namespace Tillway\Internal;

use Closure;

/**
 * A web request runs in the public folder, and a scheduled job elsewhere. Both must open the same, private, files.
 *
 * @internal
 */
final class Paths
{
    /**
     * @param array<string, mixed> $config
     * @param Closure(string): string $inApplication Makes a relative path absolute.
     * @return array<string, mixed>
     */
    public static function resolve(#[\SensitiveParameter] array $config, Closure $inApplication): array
    {
        $absolute = static fn (string $path): string => preg_match('~^([a-z]:)?[/\\\\]~i', $path) ? $path : $inApplication($path);
        $file = is_string($config['database'] ?? null) ? self::sqliteFile($config['database']) : null;
        if ($file !== null) {
            $config['database'] = 'sqlite:' . $absolute($file);
        }
        if (is_string($config['templates'] ?? null) && $config['templates'] !== '') {
            $config['templates'] = $absolute($config['templates']);
        }
        return $config;
    }

    private static function sqliteFile(#[\SensitiveParameter] string $address): ?string
    {
        $file = preg_replace('~^sqlite:(//)?~', '', trim($address));
        return in_array($file, [trim($address), '', ':memory:'], true) ? null : $file;
    }
}
