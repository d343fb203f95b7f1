<?php

// Usage: package.php <Cargo's target folder> <zip to write>

declare(strict_types=1);

use Tillway\Internal\Declarations;
use Tillway\Internal\Library;

require __DIR__ . '/../autoload.php';

[, $target, $path] = $argv;
is_dir(dirname($path)) || mkdir(dirname($path), recursive: true);
$zip = new ZipArchive();
$zip->open($path, ZipArchive::CREATE | ZipArchive::OVERWRITE) === true || throw new RuntimeException("cannot write $path");

$root = dirname(__DIR__);
$manifest = ['version' => Declarations::VERSION] + json_decode(file_get_contents("$root/composer.json"), true);
$zip->addFromString('composer.json', json_encode($manifest, JSON_PRETTY_PRINT | JSON_UNESCAPED_SLASHES) . "\n");

$files = [
    'LICENSE' => "$root/../LICENSE",
    'README.md' => "$root/../docs/php.md",
    'autoload.php' => "$root/autoload.php",
    'preload.php' => "$root/preload.php",
    substr(Library::packagedPath(), strlen("$root/")) => "$target/" . Library::builtPath('release'),
];
foreach (['bin', 'config', 'generated', 'src'] as $folder) {
    $found = new RecursiveDirectoryIterator("$root/$folder", FilesystemIterator::SKIP_DOTS | FilesystemIterator::UNIX_PATHS);
    foreach (array_keys(iterator_to_array(new RecursiveIteratorIterator($found))) as $file) {
        $files[substr($file, strlen("$root/"))] = $file;
    }
}
ksort($files);
foreach ($files as $name => $file) {
    $zip->addFile($file, $name) || throw new RuntimeException("cannot read $file");
}
$zip->close() || throw new RuntimeException("cannot write $path");
