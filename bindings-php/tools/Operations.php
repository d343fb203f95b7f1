<?php

declare(strict_types=1);

namespace Tillway\Tools;

/** Writes the typed methods. */
final class Operations
{
    /** @var array<string, array<string, mixed>> */
    private readonly array $definitions;

    /** @param array<string, mixed> $api */
    public function __construct(private readonly array $api)
    {
        $this->definitions = $api['$defs'];
    }

    /** @return iterable<string, string> Each file's name and code. */
    public function files(): iterable
    {
        $call = Code::comment('', ['@param array<string, mixed> $arguments'])
            . 'abstract private function call(string $operation, array $arguments): mixed;';
        foreach (['gateway', 'payments', 'simulator'] as $group) {
            $name = Code::pascal($group) . 'Operations';
            $methods = array_map($this->method(...), $this->api[$group]);
            yield "Internal/$name" => Code::file(Code::type("trait $name", [...$methods, $call]), 'Internal');
        }
        yield 'Internal/PaymentsFacade' => Code::file($this->facade(), 'Internal');
        $defaults = array_map($this->driverDefault(...), $this->api['driver']);
        yield 'Internal/DriverOperations' => Code::file(Code::type('trait DriverOperations', $defaults), 'Internal');
        yield 'Internal/DriverCalls' => Code::file($this->driverCalls(), 'Internal');
    }

    /** @param array<string, mixed> $operation */
    private function method(array $operation): string
    {
        [$parameters, $tags, $arguments] = $this->signature($operation);
        $result = Type::read($operation['result'], $this->definitions);
        $call = Code::listing("\$this->call('{$operation['name']}', [", $arguments, ']);');
        $body = $result->declared() === 'void' ? $call : "\$result = $call\nreturn {$result->reading('$result')};";
        return $this->declare($operation, $parameters, $tags, $body);
    }

    /** Editors read a `@method` only from one line. */
    private function facade(): string
    {
        $tags = array_map(
            fn (array $operation): string => '@method static ' . Type::read($operation['result'], $this->definitions)->doc()
                . ' ' . Code::camel($operation['name']) . '(' . implode(', ', $this->signature($operation)[0]) . ')',
            $this->api['payments'],
        );
        return Code::comment('', $tags, PHP_INT_MAX)
            . Code::type('abstract class PaymentsFacade extends \Illuminate\Support\Facades\Facade', []);
    }

    /**
     * @param array<string, mixed> $operation
     * @return array{list<string>, list<string>, list<string>} The parameters, their comments, and the call's arguments.
     */
    private function signature(array $operation): array
    {
        $parameters = $tags = $arguments = [];
        $optional = true;
        foreach (array_reverse($operation['params']) as ['name' => $key, 'schema' => $schema]) {
            $type = Type::read($schema, $this->definitions)->asField($key);
            $variable = '$' . Code::camel($key);
            $optional = $optional && $type->nullable;
            array_unshift($parameters, "{$type->accepted()} $variable" . ($optional ? ' = null' : ''));
            array_unshift($tags, "@param {$type->acceptedDoc()} $variable");
            array_unshift($arguments, "'$key' => {$type->writing($variable)}");
        }
        if ($operation['fields'] !== null) {
            $this->addFields(basename($operation['fields']['$ref']), $parameters, $tags, $arguments);
        }
        return [$parameters, $tags, $arguments];
    }

    /**
     * A model's fields become optional parameters. The first also takes the whole model, or its map.
     *
     * @param list<string> $parameters
     * @param list<string> $tags
     * @param list<string> $arguments
     */
    private function addFields(string $model, array &$parameters, array &$tags, array &$arguments): void
    {
        $fields = $this->definitions[$model]['properties'];
        foreach ($fields as $key => $field) {
            $type = Type::read($field, $this->definitions)->asField($key)->orNull();
            $variable = '$' . Code::camel($key);
            $text = $field['description'] ?? '';
            if ($key !== array_key_first($fields)) {
                $parameters[] = "{$type->accepted()} $variable = null";
                $tags[] = "@param {$type->acceptedDoc()} $variable $text";
                $arguments[] = "'$key' => {$type->writing($variable)}";
                continue;
            }
            $takesMap = !str_contains($type->accepted(), 'array');
            $parameters[] = $type->accepted($model, 'array') . " $variable = null";
            $doc = $takesMap ? $type->acceptedDoc($model, 'array<string, mixed>') : $type->acceptedDoc($model);
            $tags[] = "@param $doc $variable $text Or all the fields at once.";
            $arguments[] = "...Wire::first($model::class, '$key', $variable" . ($takesMap ? ')' : ', takesMap: false)');
        }
    }

    /** @param array<string, mixed> $operation */
    private function driverDefault(array $operation): string
    {
        $parameters = [];
        foreach ($operation['params'] as ['name' => $key, 'schema' => $schema]) {
            $parameters[] = Type::read($schema, $this->definitions)->declared() . ' $' . Code::camel($key);
        }
        $body = "throw new UnsupportedError('this gateway has no {$operation['name']}');";
        return $this->declare($operation, $parameters, [], $body);
    }

    private function driverCalls(): string
    {
        $arms = [];
        foreach ($this->api['driver'] as ['name' => $name, 'params' => $parameters]) {
            $arguments = array_map(
                fn (array $one): string => Type::read($one['schema'], $this->definitions)->reading("\$arguments['{$one['name']}']"),
                $parameters,
            );
            $arms[] = Code::listing("'$name' => \$driver->" . Code::camel($name) . '(', $arguments, ')');
        }
        $parameters = ['Driver $driver', 'string $method', 'array $arguments'];
        $body = Code::listing('return match ($method) {', $arms, '};');
        return Code::comment('', ['@internal']) . Code::type('final class DriverCalls', [
            Code::comment('', ['@param array<string, mixed> $arguments'])
                . Code::method('public static function call', $parameters, 'mixed', $body),
        ]);
    }

    /**
     * @param array<string, mixed> $operation
     * @param list<string> $parameters
     * @param list<string> $tags
     */
    private function declare(array $operation, array $parameters, array $tags, string $body): string
    {
        $result = Type::read($operation['result'], $this->definitions);
        $tags = $result->doc() === $result->declared() ? $tags : [...$tags, "@return {$result->doc()}"];
        $head = 'public function ' . Code::camel($operation['name']);
        return Code::comment($operation['description'], $tags) . Code::method($head, $parameters, $result->declared(), $body);
    }
}
