<?php

declare(strict_types=1);

namespace Tillway;

use Tillway\Internal\Handle;
use Tillway\Internal\Native;
use Tillway\Internal\SimulatorOperations;
use Tillway\Internal\Wire;

/** The providers, simulated on loopback for tests and local work. `$name` is always a driver's name. */
final class Simulator
{
    use SimulatorOperations;

    private readonly Handle $handle;

    /**
     * @param list<string> $providers By default all.
     * @param ?int $port The first port to listen on. By default free ones are chosen.
     */
    public function __construct(array $providers = [], ?int $port = null)
    {
        $options = Wire::encode(['port' => $port, 'providers' => array_values($providers)]);
        $this->handle = Native::get()->newSimulator($options);
    }

    /** Stops the providers. That also happens when the object goes. */
    public function close(): void
    {
        $this->handle->close();
    }

    /** @param array<string, mixed> $arguments */
    private function call(string $operation, array $arguments): mixed
    {
        if ($this->handle->pointer === null) {
            throw new InvalidRequestError('the simulator is closed');
        }
        return Native::get()->callSimulator($this->handle, $operation, Wire::encode(Wire::arguments($arguments)));
    }
}
