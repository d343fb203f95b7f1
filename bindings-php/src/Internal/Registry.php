<?php

declare(strict_types=1);

namespace Tillway\Internal;

use ArrayIterator;
use IteratorAggregate;
use Tillway\ConfigError;
use Tillway\ProviderProcessor;
use Tillway\ProviderValidator;

/**
 * @template T of ProviderValidator|ProviderProcessor
 * @implements IteratorAggregate<string, T>
 */
abstract class Registry implements IteratorAggregate
{
    /** @var array<string, T> */
    protected readonly array $items;

    /** @param array<T> $items */
    protected function __construct(string $noun, array $items)
    {
        $byId = [];
        foreach ($items as $item) {
            $id = $item->providerId();
            if (trim($id) === '') {
                throw new ConfigError("a $noun has a blank provider id");
            }
            $byId[$id] = isset($byId[$id]) ? throw new ConfigError("there is more than one $noun for \"$id\"") : $item;
        }
        $this->items = $byId;
    }

    /** Whether there is one with exactly this id. */
    public function has(string $providerId): bool
    {
        return isset($this->items[$providerId]);
    }

    /** @return ArrayIterator<string, T> */
    public function getIterator(): ArrayIterator
    {
        return new ArrayIterator($this->items);
    }
}
