<?php

declare(strict_types=1);

namespace Tillway\Internal;

use JsonSerializable;
use Tillway\InvalidRequestError;
use TypeError;

/** What every model can do. Its array has the snake_case keys that all of Tillway's languages share. */
abstract class Model implements JsonSerializable
{
    /** The fields that are JSON objects even when empty. */
    protected const MAPS = [];

    /** @param array<string, mixed> $fields By their snake_case or camelCase names. */
    public static function fromArray(#[\SensitiveParameter] array $fields): static
    {
        $arguments = [];
        foreach ($fields as $key => $value) {
            $name = Wire::camel((string) $key);
            if (!property_exists(static::class, $name)) {
                throw new InvalidRequestError(static::class . " has no field named \"$key\"", param: (string) $key);
            }
            if ($value !== null) {
                $arguments[$name] = $value;
            }
        }
        try {
            return new static(...$arguments);
        } catch (TypeError $cause) {
            throw new InvalidRequestError(preg_replace('/, called in .*/', '', $cause->getMessage()));
        }
    }

    /**
     * @internal
     * @param array<string, mixed> $fields
     * @return array<string, mixed>
     */
    public static function wire(#[\SensitiveParameter] array $fields): array
    {
        $wire = [];
        foreach ($fields as $name => $value) {
            $key = Wire::snake((string) $name);
            $wire[$key] = is_array($value) && in_array($key, static::MAPS, true) ? (object) $value : $value;
        }
        return $wire;
    }

    /** @return array<string, mixed> */
    public function toArray(): array
    {
        return Wire::decode(Wire::encode($this));
    }

    public function jsonSerialize(): object
    {
        return (object) static::wire(get_object_vars($this));
    }
}
