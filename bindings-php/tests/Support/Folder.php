<?php

declare(strict_types=1);

namespace Tillway\Tests\Support;

/** A temporary folder outside the checkout, removed with the object. */
final class Folder
{
    public readonly string $path;

    public function __construct()
    {
        $this->path = sys_get_temp_dir() . '/tillway-php-' . bin2hex(random_bytes(6));
        mkdir($this->path);
    }

    public function __destruct()
    {
        exec('rm -rf ' . escapeshellarg($this->path));
    }

    public function write(string $name, string $content): string
    {
        $path = "$this->path/$name";
        is_dir(dirname($path)) || mkdir(dirname($path), recursive: true);
        file_put_contents($path, $content);
        return $path;
    }
}
