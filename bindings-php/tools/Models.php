<?php

declare(strict_types=1);

namespace Tillway\Tools;

/** Writes the enums, models and errors. */
final class Models
{
    /** Their data crosses, but no user meets them as models. */
    private const UNSEEN = ['ErrorDetails', 'HostGateway', 'SimulatorOptions'];

    /** These have a subclass for each of their types, since PHP's dispatchers choose listeners by class. */
    private const HEARD = ['Event', 'Notice'];

    /** @param array<string, array<string, mixed>> $definitions */
    public function __construct(private readonly array $definitions)
    {
    }

    /** @return iterable<string, string> Each file's name and code. */
    public function files(): iterable
    {
        foreach ($this->definitions as $name => $schema) {
            if (in_array($name, self::UNSEEN, true) || is_file(__DIR__ . "/../src/$name.php")) {
                continue;
            }
            if (Type::isEnum($schema)) {
                yield $name => Code::file($this->enum($name, $schema));
            } elseif (isset($schema['properties'])) {
                yield $name => Code::file($this->model($name, $schema));
            }
        }
        foreach ($this->definitions['ErrorKind']['oneOf'] as $kind) {
            $case = Code::pascal($kind['const']);
            $class = Code::type("final class {$case}Error extends PaymentError", ["protected const KIND = ErrorKind::$case;"]);
            yield "{$case}Error" => Code::file(Code::comment($kind['description']) . $class);
        }
        foreach (self::HEARD as $parent) {
            foreach ($this->definitions["{$parent}Type"]['oneOf'] as $type) {
                $name = Code::pascal($type['const']);
                $class = Code::comment($type['description']) . Code::type("final class $name extends $parent", []);
                yield "Events/$name" => Code::file($class, 'Events');
            }
        }
        yield 'Internal/ContextFields' => Code::file($this->contextFields(), 'Internal');
    }

    /** Hand-written methods of a generated type are a trait beside the other internals. */
    private function helpers(string $name): string
    {
        return is_file(__DIR__ . "/../src/Internal/{$name}Helpers.php") ? "use {$name}Helpers;" : '';
    }

    /** @param array<string, mixed> $schema */
    private function enum(string $name, array $schema): string
    {
        $cases = array_map(
            fn (array $case): string => Code::comment($case['description'] ?? '')
                . 'case ' . Code::pascal($case['const']) . " = '{$case['const']}';",
            $schema['oneOf'],
        );
        $enum = Code::type("enum $name: string", [$this->helpers($name), implode("\n", $cases)]);
        return Code::comment($schema['description'] ?? '') . $enum;
    }

    /** @param array<string, mixed> $schema */
    private function model(string $name, array $schema): string
    {
        $properties = $required = $optional = $tags = $assignments = $maps = [];
        foreach ($schema['properties'] as $key => $field) {
            $type = Type::read($field, $this->definitions)->asField($key);
            $variable = '$' . Code::camel($key);
            $default = in_array($key, $schema['required'] ?? [], true) ? null : $this->defaultOf($field, $type);
            $type = $default === 'null' ? $type->orNull() : $type;
            $precise = $type->doc() === $type->declared() ? [] : ['@var ' . $type->doc()];
            $properties[] = Code::comment($field['description'] ?? '', $precise) . "public readonly {$type->declared()} $variable;";
            if ($default === null) {
                $required[] = "{$type->accepted()} $variable";
            } else {
                $optional[] = "{$type->accepted()} $variable = $default";
            }
            if ($type->acceptedDoc() !== $type->accepted()) {
                $tags[] = "@param {$type->acceptedDoc()} $variable";
            }
            $assignments[] = '$this->' . Code::camel($key) . " = {$type->reading($variable)};";
            $maps = $type->isMap ? [...$maps, "'$key'"] : $maps;
        }
        $constructor = Code::method('public function __construct', [...$required, ...$optional], '', implode("\n", $assignments));
        $head = (in_array($name, self::HEARD, true) ? '' : 'final ') . "class $name extends Model";
        return Code::comment($schema['description'] ?? '') . Code::type($head, [
            $this->helpers($name),
            $maps === [] ? '' : Code::listing('protected const MAPS = [', $maps, '];'),
            ...$properties,
            Code::comment('', $tags) . $constructor,
        ]);
    }

    /** @param array<string, mixed>|bool $field */
    private function defaultOf(array|bool $field, Type $type): string
    {
        $default = $field['default'] ?? null;
        return match (true) {
            $default === null => $type->native === ['array'] && !$type->nullable ? '[]' : 'null',
            is_array($default) => '[]',
            default => var_export($default, true),
        };
    }

    private function contextFields(): string
    {
        $tags = $arms = [];
        foreach ($this->definitions['WebhookContext']['properties'] as $key => $field) {
            $type = Type::read($field, $this->definitions);
            $tags[] = "@property-read {$type->doc()} $" . Code::camel($key) . ' ' . ($field['description'] ?? '');
            $arms[] = "'" . Code::camel($key) . "' => " . $type->reading("\$fields['$key']");
        }
        $arms[] = 'default => throw new \Error("A webhook context has no field named $name")';
        $body = Code::listing('return match ($name) {', $arms, '};');
        return Code::comment('The fields of a webhook context.', $tags) . Code::type('abstract class ContextFields', [
            Code::comment('', ['@param array<string, mixed> $fields'])
                . Code::method('protected static function field', ['array $fields', 'string $name'], 'mixed', $body),
        ]);
    }
}
