<?php

declare(strict_types=1);

namespace Tillway\Tools;

/** Writes what follows from the C header, the workspace's version and the package's manifest. */
final class Package
{
    private const ROOT = __DIR__ . '/../..';

    public static function version(): string
    {
        preg_match('/^version = "(.+)"/m', file_get_contents(self::ROOT . '/Cargo.toml'), $found);
        return $found[1];
    }

    /** They are parsed on every request, so only the functions that PHP calls are kept. */
    public static function declarations(): string
    {
        $header = preg_replace('~//.*|^#.*|^extern "C" \{|^\}  //.*~m', '', file_get_contents(self::ROOT . '/include/tillway.h'));
        $source = file_get_contents(__DIR__ . '/../src/Internal/Native.php');
        preg_match_all('/(?:[^;{]|\{[^}]*\})+;/', $header, $found);
        $kept = array_filter(
            $found[0],
            fn (string $one): bool => !preg_match('/(tillway_\w+)\)?\(/', $one, $name) || preg_match("/\\b$name[1]\\b/", $source),
        );
        $lines = array_map(fn (string $one): string => wordwrap(trim(preg_replace('/\s+/', ' ', $one)), 108, "\n    "), $kept);
        return Code::file(Code::comment('', ['@internal']) . Code::type('final class Declarations', [
            "public const VERSION = '" . self::version() . "';",
            "public const CODE = <<<'C'\n" . Code::indent(implode("\n", $lines) . "\nC;"),
        ]), 'Internal');
    }

    /** Composer reads a git repository's manifest only from its root. */
    public static function rootManifest(): string
    {
        $manifest = json_decode(file_get_contents(__DIR__ . '/../composer.json'), true);
        $move = function (string &$path): void {
            $path = "bindings-php/$path";
        };
        array_walk_recursive($manifest['autoload'], $move);
        array_walk($manifest['bin'], $move);
        array_walk($manifest['extra']['config-plugin'], $move);
        return json_encode(['_comment' => Code::NOTICE] + $manifest, JSON_PRETTY_PRINT | JSON_UNESCAPED_SLASHES) . "\n";
    }
}
