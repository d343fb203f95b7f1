<?php

declare(strict_types=1);

namespace Tillway\Tests\Support;

use PHPUnit\Framework\Assert;
use RuntimeException;

/** A child process, which is stopped with the object. */
final class Process
{
    /** @var resource */
    private $process;

    private readonly Folder $folder;

    /**
     * @param list<string> $command
     * @param array<string, string> $environment Added to this process's own.
     */
    public function __construct(array $command, ?string $in = null, array $environment = [], string $input = '')
    {
        $this->folder = new Folder();
        $output = ['file', $this->folder->write('output', ''), 'a'];
        $streams = [['file', $this->folder->write('input', $input), 'r'], $output, $output];
        $pipes = [];
        $this->process = proc_open($command, $streams, $pipes, $in, $environment + getenv());
    }

    public function __destruct()
    {
        if (is_resource($this->process)) {
            proc_terminate($this->process);
            proc_close($this->process);
        }
    }

    /**
     * The output of a command that must succeed.
     *
     * @param list<string> $command
     * @param array<string, string> $environment
     */
    public static function run(array $command, ?string $in = null, array $environment = [], string $input = ''): string
    {
        $process = new self($command, $in, $environment, $input);
        Assert::assertSame(0, $process->wait(), $process->output());
        return $process->output();
    }

    public function wait(): int
    {
        return proc_close($this->process);
    }

    public function output(): string
    {
        return file_get_contents("{$this->folder->path}/output");
    }

    /** @return list<string> The groups of the pattern, once the output matches it. */
    public function waitFor(string $pattern): array
    {
        $found = [];
        for ($deadline = time() + 60; !preg_match($pattern, $this->output(), $found); usleep(20_000)) {
            if (time() > $deadline || !proc_get_status($this->process)['running']) {
                throw new RuntimeException("No $pattern in: {$this->output()}");
            }
        }
        return $found;
    }
}
