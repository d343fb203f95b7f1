<?php

declare(strict_types=1);

namespace Tillway;

use Closure;
use Psr\Log\LoggerInterface;
use Tillway\Internal\Extensions;
use Tillway\Internal\Handle;
use Tillway\Internal\Log;
use Tillway\Internal\Native;
use Tillway\Internal\Task;
use Tillway\Internal\Wire;

/**
 * A checked configuration. Whatever is made from it shares its connections, tokens and circuit breakers.
 *
 * In a web server the library keeps those between requests, for every config with equal data. The logger and the
 * extensions belong to this object alone.
 */
final class Config
{
    /** @internal */
    public readonly Handle $handle;

    /** @internal Whether the library has anything to tell or ask PHP during a call. */
    public readonly bool $isListening;

    /** @internal */
    public readonly Log $log;

    private readonly Extensions $extensions;

    /**
     * @param array<string, mixed>|string $config The data, or the path of a TOML or JSON file.
     * @param array<string, class-string<Driver>|callable(array<string, mixed>): Driver> $drivers By the driver's name.
     * @param iterable<ProviderValidator> $validators For a gateway's name, one runs before the driver's own checks.
     * @param iterable<ProviderProcessor> $processors Each needs a validator with the same id.
     * @param array<string, SignatureVerifier> $verifiers Replacements for PayPal's signature check, by gateway.
     * @param list<string> $allowUnverified The processors that may run with no validator, so that anyone can forge.
     * @throws ConfigError
     */
    public function __construct(
        #[\SensitiveParameter] array|string $config,
        ?LoggerInterface $logger = null,
        array $drivers = [],
        iterable $validators = [],
        iterable $processors = [],
        array $verifiers = [],
        array $allowUnverified = [],
    ) {
        $data = is_string($config) ? Native::get()->call('read_config', ['path' => $config]) : $config;
        if (array_key_exists('database', $data)) {
            // The library takes null for an absent key, and the ledger would quietly start in the default database.
            $data['database'] ??= '';
        }
        $this->log = new Log($logger);
        try {
            $json = Wire::encode((object) $data);
        } catch (InvalidRequestError $cause) {
            throw new ConfigError("the config cannot be used: {$cause->getMessage()}");
        }
        $this->extensions = new Extensions($data, $drivers, $validators, $processors, $verifiers, $allowUnverified);
        $described = $this->extensions->describe();
        $this->handle = Native::get()->newConfig($json, $described, keep: PHP_SAPI !== 'cli');
        $this->isListening = $described !== null || $logger !== null;
    }

    /**
     * @internal
     * @param self|array<string, mixed>|string $config
     */
    public static function wrap(#[\SensitiveParameter] self|array|string $config): self
    {
        return $config instanceof self ? $config : new self($config);
    }

    /**
     * @internal
     * @param array<string, mixed> $request
     * @param list<Closure> $listeners
     */
    public function run(#[\SensitiveParameter] array $request, array $listeners = []): mixed
    {
        return (new Task($this->handle, $this->extensions, $this->log, $listeners))->run($request);
    }

    /** @return array{} Drivers hold their secrets. */
    public function __debugInfo(): array
    {
        return [];
    }
}
