<?php

// Writes generated/ and the root's composer.json. With --check it only says whether they are current.

declare(strict_types=1);

namespace Tillway\Tools;

foreach (['Code', 'Type', 'Models', 'Operations', 'Package'] as $class) {
    require __DIR__ . "/$class.php";
}

chdir(__DIR__ . '/..');
$api = json_decode(file_get_contents('../bridge/api.json'), true, flags: JSON_THROW_ON_ERROR);
$wanted = ['../composer.json' => Package::rootManifest(), 'generated/Internal/Declarations.php' => Package::declarations()];
foreach ([...(new Models($api['$defs']))->files(), ...(new Operations($api))->files()] as $name => $code) {
    $wanted["generated/$name.php"] = $code;
}
$wanted += array_fill_keys([...glob('generated/*.php'), ...glob('generated/*/*.php')], null);

$stale = array_filter(
    $wanted,
    fn (?string $code, string $path): bool => $code !== (is_file($path) ? file_get_contents($path) : null),
    ARRAY_FILTER_USE_BOTH,
);
if (in_array('--check', $argv, true) && $stale !== []) {
    fwrite(STDERR, 'Out of date, run `make generate`: ' . implode(', ', array_keys($stale)) . "\n");
    exit(1);
}
foreach ($stale as $path => $code) {
    is_dir(dirname($path)) || mkdir(dirname($path), recursive: true);
    $code === null ? unlink($path) : file_put_contents($path, $code);
}
