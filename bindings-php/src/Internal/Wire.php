<?php

declare(strict_types=1);

namespace Tillway\Internal;

use BackedEnum;
use JsonException;
use Tillway\InvalidRequestError;

/**
 * Converts between PHP's values and the library's JSON. Null always stays null.
 *
 * @internal
 */
final class Wire
{
    /** A whole float keeps its ".0", so that the library can refuse it as an amount. */
    public const FLAGS = JSON_THROW_ON_ERROR | JSON_PRESERVE_ZERO_FRACTION | JSON_UNESCAPED_SLASHES;

    public static function encode(#[\SensitiveParameter] mixed $value): string
    {
        try {
            return json_encode($value, self::FLAGS);
        } catch (JsonException $cause) {
            throw new InvalidRequestError("an argument is not valid UTF-8 text or plain data: {$cause->getMessage()}");
        }
    }

    public static function decode(string $json): mixed
    {
        return json_decode($json, true, flags: JSON_THROW_ON_ERROR | JSON_BIGINT_AS_STRING);
    }

    public static function camel(string $name): string
    {
        return lcfirst(str_replace('_', '', ucwords($name, '_')));
    }

    public static function snake(string $name): string
    {
        return strtolower(preg_replace('/[A-Z]/', '_$0', $name));
    }

    /** @param ?array<mixed> $map */
    public static function map(?array $map): ?object
    {
        return $map === null ? null : (object) $map;
    }

    public static function amount(mixed $amount, string $name): ?int
    {
        if ($amount !== null && !is_int($amount)) {
            $message = "$name must be an integer in minor units, such as 2599 for 25.99, not a " . get_debug_type($amount);
            throw new InvalidRequestError($message, 'invalid_amount', param: $name);
        }
        return $amount;
    }

    /**
     * @template T of BackedEnum
     * @param class-string<T> $class
     * @param T|string|null $value
     * @return ($value is null ? null : T)
     */
    public static function enum(string $class, BackedEnum|string|null $value): ?BackedEnum
    {
        if ($value === null || $value instanceof $class) {
            return $value;
        }
        $text = is_string($value) ? $value : $value->value;
        return $class::tryFrom($text) ?? throw new InvalidRequestError(
            "\"$text\" is not a $class; use one of " . implode(', ', array_column($class::cases(), 'value')),
        );
    }

    /**
     * @template T of BackedEnum
     * @param class-string<T> $class
     * @param ?array<T|string> $values
     * @return ($values is null ? null : list<T>)
     */
    public static function enums(string $class, ?array $values): ?array
    {
        return $values === null ? null : array_map(fn ($one) => self::enum($class, $one), array_values($values));
    }

    /**
     * @template T of object
     * @param class-string<T> $class
     * @param T|array<mixed>|null $value
     * @return ($value is null ? null : T)
     */
    public static function model(string $class, #[\SensitiveParameter] mixed $value): ?object
    {
        return match (true) {
            is_array($value) => $class::fromArray($value),
            $value === null, $value instanceof $class => $value,
            default => throw new InvalidRequestError("expected a $class or its array, not " . get_debug_type($value)),
        };
    }

    /**
     * @template T of object
     * @param class-string<T> $class
     * @param ?array<T|array<mixed>> $values
     * @return ($values is null ? null : list<T>)
     */
    public static function models(string $class, ?array $values): ?array
    {
        return $values === null ? null : array_map(fn ($one) => self::model($class, $one), array_values($values));
    }

    /**
     * The first of a model's fields, whose parameter also takes the whole model. `arguments` spreads that out.
     *
     * @param class-string<Model> $class
     * @return array<string, mixed>
     */
    public static function first(
        string $class,
        string $name,
        #[\SensitiveParameter] mixed $value,
        bool $takesMap = true,
    ): array {
        if ($value instanceof $class || ($takesMap && is_array($value))) {
            return ['' => $class::wire(is_array($value) ? $value : (array) $value->jsonSerialize())];
        }
        return $class::wire([$name => str_contains($name, 'amount') ? self::amount($value, $name) : $value]);
    }

    /**
     * A call's arguments. A field that is given by name wins over the same field of a whole model.
     *
     * @param array<string, mixed> $arguments
     */
    public static function arguments(#[\SensitiveParameter] array $arguments): object
    {
        $whole = $arguments[''] ?? [];
        unset($arguments['']);
        return (object) (array_filter($arguments, static fn (mixed $value): bool => $value !== null) + $whole);
    }
}
