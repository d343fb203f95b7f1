<?php

declare(strict_types=1);

namespace Tillway\Internal;

use Closure;
use ReflectionMethod;
use Tillway\ConfigError;
use Tillway\Driver;
use Tillway\Operation;
use Tillway\ProcessorRegistry;
use Tillway\ProviderProcessor;
use Tillway\ProviderValidator;
use Tillway\SignatureVerifier;
use Tillway\ValidatorRegistry;
use Tillway\WebhookInput;

/**
 * The application's drivers, validators and processors. The library knows only their names.
 *
 * @internal
 */
final class Extensions
{
    /** @var array<string, Driver> By the gateway's name. */
    private array $gateways = [];

    /** @var array<string, ProviderValidator|Driver> */
    private array $validators;

    /** @var array<string, ProviderProcessor|Driver> */
    private array $processors;

    /**
     * @param array<string, mixed> $config
     * @param array<string, class-string<Driver>|Closure> $drivers
     * @param iterable<ProviderValidator> $validators
     * @param iterable<ProviderProcessor> $processors
     * @param array<string, SignatureVerifier> $verifiers
     * @param list<string> $allowUnverified
     */
    public function __construct(
        #[\SensitiveParameter] array $config,
        private readonly array $drivers,
        iterable $validators,
        iterable $processors,
        private readonly array $verifiers,
        private readonly array $allowUnverified,
    ) {
        $this->validators = iterator_to_array(new ValidatorRegistry(...$validators));
        $this->processors = iterator_to_array(new ProcessorRegistry(...$processors));
        $wanted = ['config' => (object) $config, 'drivers' => self::names($drivers)];
        foreach ($drivers === [] ? [] : Native::get()->call('host_gateways', $wanted) as $gateway) {
            $this->addGateway($gateway['name'], $drivers[$gateway['driver']], $gateway['settings']);
        }
    }

    /** The JSON that the library takes, or null if there are none. */
    public function describe(): ?string
    {
        $lists = array_filter([
            'drivers' => self::names($this->drivers),
            'validators' => self::names($this->validators),
            'processors' => self::names($this->processors),
            'verifiers' => self::names($this->verifiers),
            'allow_unverified' => array_values($this->allowUnverified),
        ]);
        $capabilities = (object) array_map(self::capabilities(...), $this->gateways);
        return $lists === [] ? null : Wire::encode($lists + ['capabilities' => $capabilities]);
    }

    /** @param array<string, mixed> $arguments */
    public function call(string $target, string $id, string $method, array $arguments): mixed
    {
        if ($target === 'driver') {
            return DriverCalls::call($this->gateways[$id], $method, $arguments);
        }
        $input = WebhookInput::fromArray($arguments['input']);
        return match ($target) {
            'validator' => $this->validators[$id]->validate($input),
            'processor' => $this->processors[$id]->process($input),
            'verifier' => $this->verifiers[$id]->verify($input, $arguments['webhook_id']),
        };
    }

    /** @param array<string, mixed> $settings */
    private function addGateway(string $name, mixed $make, #[\SensitiveParameter] array $settings): void
    {
        $driver = match (true) {
            is_string($make) && is_subclass_of($make, Driver::class) => new $make($settings),
            is_callable($make) => $make($settings),
            default => null,
        };
        if (!$driver instanceof Driver) {
            throw new ConfigError("the driver of \"$name\" must be a subclass of Tillway\\Driver, or a function that makes one");
        }
        $this->gateways[$name] = $driver;
        if (self::overrides($driver, 'validate')) {
            $this->validators[$name] = isset($this->validators[$name]) ? throw self::twice('validator', $name) : $driver;
        }
        if (self::overrides($driver, 'process')) {
            $this->processors[$name] = isset($this->processors[$name]) ? throw self::twice('processor', $name) : $driver;
        }
    }

    private static function twice(string $noun, string $name): ConfigError
    {
        return new ConfigError("there is more than one $noun for \"$name\": its driver is one");
    }

    /** @return array<string, mixed> */
    private static function capabilities(Driver $driver): array
    {
        $declared = $driver->capabilities();
        $operations = array_filter(
            Operation::cases(),
            static fn (Operation $one): bool => in_array($one, $declared->operations, true)
                || self::overrides($driver, Wire::camel($one->value)),
        );
        return ['operations' => array_values($operations)] + (array) $declared->jsonSerialize();
    }

    private static function overrides(Driver $driver, string $method): bool
    {
        return method_exists(Driver::class, $method) && (new ReflectionMethod($driver, $method))->class !== Driver::class;
    }

    /**
     * @param array<mixed> $map
     * @return list<string> PHP makes a key such as "7" an integer.
     */
    private static function names(array $map): array
    {
        return array_map('strval', array_keys($map));
    }
}
