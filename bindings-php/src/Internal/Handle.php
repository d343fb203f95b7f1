<?php

declare(strict_types=1);

namespace Tillway\Internal;

use FFI\CData;

/**
 * Owns one of the library's handles. Once it is closed, the library refuses it as a null pointer.
 *
 * @internal
 */
final class Handle
{
    public function __construct(private readonly Native $native, public ?CData $pointer, private readonly string $free)
    {
    }

    public function __destruct()
    {
        $this->close();
    }

    public function close(): void
    {
        [$pointer, $this->pointer] = [$this->pointer, null];
        if ($pointer !== null) {
            $this->native->free($this->free, $pointer);
        }
    }

    private function __clone()
    {
    }
}
