<?php

declare(strict_types=1);

namespace Tillway\Tests\Support;

use RuntimeException;

/** A PHP-FPM with one worker and the system's own php.ini, and a FastCGI client for it. */
final class Fpm
{
    private readonly Folder $folder;
    private readonly Process $process;

    /** @param array<string, string> $settings For php.ini. */
    public function __construct(array $settings = [])
    {
        $this->folder = new Folder();
        $library = getenv('TILLWAY_LIBRARY') ? 'env[TILLWAY_LIBRARY] = ' . getenv('TILLWAY_LIBRARY') : '';
        $config = $this->folder->write('fpm.conf', <<<INI
            [global]
            error_log = /proc/self/fd/2
            [test]
            listen = {$this->folder->path}/socket
            pm = static
            pm.max_children = 1
            $library
            INI);
        $command = ['/usr/sbin/php-fpm' . PHP_MAJOR_VERSION . '.' . PHP_MINOR_VERSION, '-F', '-R', '-y', $config];
        foreach ($settings + ['opcache.preload_user' => posix_getpwuid(posix_geteuid())['name']] as $name => $value) {
            array_push($command, '-d', "$name=$value");
        }
        $this->process = new Process($command);
        $this->process->waitFor('/ready to handle connections/');
    }

    /**
     * The body of the response.
     *
     * @param array<string, string> $params For `$_SERVER`.
     */
    public function request(string $script, array $params = [], string $body = ''): string
    {
        $params += ['SCRIPT_FILENAME' => $script, 'REQUEST_METHOD' => 'POST', 'CONTENT_LENGTH' => (string) strlen($body)];
        $pairs = '';
        foreach ($params as $name => $value) {
            $pairs .= pack('NN', strlen($name) | 1 << 31, strlen($value) | 1 << 31) . $name . $value;
        }
        $record = fn (int $type, string $content = ''): string => pack('CCnnxx', 1, $type, 1, strlen($content)) . $content;
        $input = $body === '' ? '' : $record(5, $body);
        $socket = stream_socket_client("unix://{$this->folder->path}/socket");
        fwrite($socket, $record(1, pack('nx6', 1)) . $record(4, $pairs) . $record(4) . $input . $record(5));

        $output = '';
        while (strlen($head = stream_get_contents($socket, 8)) === 8) {
            ['type' => $type, 'length' => $length, 'padding' => $padding] = unpack('x/Ctype/x2/nlength/Cpadding', $head);
            $content = substr(stream_get_contents($socket, $length + $padding), 0, $length);
            if ($type === 3) {
                return explode("\r\n\r\n", $output, 2)[1] ?? '';
            }
            $output .= $type === 6 ? $content : '';
        }
        throw new RuntimeException("The worker died: {$this->process->output()}");
    }
}
