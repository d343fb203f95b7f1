<?php

declare(strict_types=1);

namespace Tillway\Tools;

/** What a JSON schema from api.json is in PHP. */
final class Type
{
    /**
     * @param list<string> $native The declared types of a value.
     * @param list<string> $doc The same, as precise as a comment can be.
     * @param string $reader Code that makes the value from `%s`, which is decoded JSON or the value itself.
     * @param ?string $loose A further type that a caller may give for it.
     */
    private function __construct(
        public readonly array $native,
        private readonly array $doc,
        private readonly string $reader = '%s',
        public readonly bool $isMap = false,
        private readonly ?string $loose = null,
        public readonly bool $nullable = false,
    ) {
    }

    /**
     * @param array<string, mixed>|bool $schema
     * @param array<string, array<string, mixed>> $definitions
     */
    public static function read(array|bool $schema, array $definitions): self
    {
        if (isset($schema['$ref'])) {
            return self::named(basename($schema['$ref']), $definitions);
        }
        $choices = $schema['anyOf'] ?? null;
        if (is_array($schema['type'] ?? null)) {
            $choices = array_map(fn (string $type): array => ['type' => $type] + $schema, $schema['type']);
        }
        if ($choices !== null) {
            $present = array_filter($choices, fn (array $choice): bool => ($choice['type'] ?? '') !== 'null');
            $types = array_map(fn (array $choice): self => self::read($choice, $definitions), array_values($present));
            $names = array_merge(...array_column($types, 'native'));
            $type = count($types) === 1 ? $types[0] : new self($names, $names);
            return count($present) < count($choices) ? $type->orNull() : $type;
        }
        $inner = $schema['items'] ?? $schema['prefixItems'][0] ?? $schema['additionalProperties'] ?? true;
        return match ($schema['type'] ?? 'any') {
            'string' => new self(['string'], ['string']),
            'integer' => new self(['int'], ['int']),
            'boolean' => new self(['bool'], ['bool']),
            'null' => new self(['void'], ['void']),
            'any' => new self(['mixed'], ['mixed']),
            'array' => self::read($inner, $definitions)->inList(),
            'object' => new self(['array'], ['array<string, ' . self::read($inner, $definitions)->doc() . '>'], isMap: true),
        };
    }

    /** @param array<string, mixed> $schema */
    public static function isEnum(array $schema): bool
    {
        return isset($schema['oneOf'][0]['const']);
    }

    public function orNull(): self
    {
        return new self($this->native, $this->doc, $this->reader, $this->isMap, $this->loose, true);
    }

    /** PHP would quietly make an `int` of a float, a bool or a text, so the declaration lets them through to be refused. */
    public function asField(string $name): self
    {
        if ($this->native !== ['int'] || !preg_match('/amount|_total$/', $name)) {
            return $this;
        }
        return new self($this->native, $this->doc, "Wire::amount(%s, '$name')", false, 'mixed', $this->nullable);
    }

    public function declared(): string
    {
        return $this->join($this->native);
    }

    public function doc(): string
    {
        return $this->join($this->doc);
    }

    public function accepted(string ...$others): string
    {
        return $this->join([...$this->native, ...(array) $this->loose, ...$others]);
    }

    public function acceptedDoc(string ...$others): string
    {
        $loose = ['array' => ['array<string, mixed>'], 'string' => ['string']][$this->loose ?? ''] ?? [];
        $doc = preg_replace('/^list<([A-Z]\w+)>$/', 'list<$1|' . $this->looseItem() . '>', $this->doc);
        return $this->join([...$doc, ...$loose, ...$others]);
    }

    public function reading(string $value): string
    {
        return sprintf($this->reader, $value);
    }

    /** Code that makes `$value` ready for JSON. */
    public function writing(string $value): string
    {
        return $this->isMap ? "Wire::map($value)" : $this->reading($value);
    }

    /** @param array<string, array<string, mixed>> $definitions */
    private static function named(string $name, array $definitions): self
    {
        $schema = $definitions[$name];
        return match (true) {
            self::isEnum($schema) => new self([$name], [$name], "Wire::enum($name::class, %s)", loose: 'string'),
            isset($schema['properties']), is_file(__DIR__ . "/../src/$name.php")
                => new self([$name], [$name], "Wire::model($name::class, %s)", loose: 'array'),
            isset($schema['oneOf']) => self::read(['type' => 'object'], $definitions),
            default => self::read($schema, $definitions),
        };
    }

    private function inList(): self
    {
        $reader = preg_replace('/^Wire::(enum|model)\(/', 'Wire::$1s(', $this->reader);
        return new self(['array'], ['list<' . $this->doc() . '>'], $reader);
    }

    private function looseItem(): string
    {
        return str_starts_with($this->reader, 'Wire::enums') ? 'string' : 'array<string, mixed>';
    }

    /** @param list<string> $names */
    private function join(array $names): string
    {
        $names = array_values(array_unique($names));
        if (in_array('mixed', $names, true)) {
            return 'mixed';
        }
        if (!$this->nullable) {
            return implode('|', $names);
        }
        return count($names) === 1 ? "?$names[0]" : implode('|', $names) . '|null';
    }
}
