<?php

declare(strict_types=1);

namespace Tillway;

use Tillway\Internal\GatewayOperations;
use Tillway\Internal\Wire;

/** Calls to one provider, with no storage. Every method can throw a PaymentError. */
final class Gateway
{
    use GatewayOperations;

    /** Its name in the config. */
    public readonly string $name;

    /** The name of its driver. */
    public readonly string $driver;

    private readonly Config $config;

    /**
     * @param Config|array<string, mixed>|string $config A config, its data, or the path of its file.
     * @param ?string $name By default `default_gateway`, or the only one.
     */
    public function __construct(#[\SensitiveParameter] Config|array|string $config, ?string $name = null)
    {
        $this->config = Config::wrap($config);
        $found = $this->config->run(['target' => 'gateway', 'gateway' => $name]);
        $this->name = $found['name'];
        $this->driver = $found['driver'];
    }

    /** Whether the provider has this operation. */
    public function supports(Operation|string $operation): bool
    {
        return in_array(Wire::enum(Operation::class, $operation), $this->capabilities()->operations, true);
    }

    /** @param array<string, mixed> $arguments */
    private function call(string $operation, #[\SensitiveParameter] array $arguments): mixed
    {
        return $this->config->run([
            'target' => 'gateway',
            'gateway' => $this->name,
            'operation' => $operation,
            'arguments' => Wire::arguments($arguments),
        ]);
    }
}
