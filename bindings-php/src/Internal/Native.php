<?php

declare(strict_types=1);

namespace Tillway\Internal;

use FFI;
use FFI\CData;
use Tillway\ConfigError;
use Tillway\PaymentError;

/**
 * Every use of FFI, so that preloading this class is enough. PHP never hands the library a callback.
 *
 * @internal
 */
final class Native
{
    private const OK = 0;
    private const EMPTY = 1;
    private const SYSTEM_CLOCK = -1;

    private static ?self $instance = null;

    // The outputs of every call. No PHP code runs during one, so they can be shared.
    private readonly CData $out;
    private readonly CData $error;
    private readonly CData $text;
    private readonly CData $textAddress;
    private readonly CData $integer;

    private function __construct(private readonly FFI $ffi)
    {
        $this->out = $ffi->new('void *[1]');
        $this->error = $ffi->new('void *[1]');
        $this->text = $ffi->new('tillway_text');
        $this->textAddress = FFI::addr($this->text);
        $this->integer = $ffi->new('int64_t[1]');
    }

    public static function get(): self
    {
        return self::$instance ??= self::load();
    }

    public function newConfig(
        #[\SensitiveParameter] string $json,
        ?string $extensions,
        bool $keep,
    ): Handle {
        $result = $this->ffi->tillway_config_new_hosted($json, $extensions, $keep, $this->out, $this->error);
        return new Handle($this, $this->pointer($result), 'tillway_config_free');
    }

    public function newSimulator(string $options): Handle
    {
        $result = $this->ffi->tillway_simulator_new($options, $this->out, $this->error);
        return new Handle($this, $this->pointer($result), 'tillway_simulator_free');
    }

    public function newTask(Handle $config, #[\SensitiveParameter] string $request): Handle
    {
        $result = $this->ffi->tillway_task_new($config->pointer, $request, $this->out, $this->error);
        return new Handle($this, $this->pointer($result), 'tillway_task_free');
    }

    public function next(Handle $task, ?string $answer): mixed
    {
        return $this->json($this->ffi->tillway_task_next($task->pointer, $answer, $this->out, $this->error));
    }

    /** @param array<string, mixed> $arguments */
    public function call(string $operation, #[\SensitiveParameter] array $arguments = []): mixed
    {
        $json = Wire::encode((object) $arguments);
        return $this->json($this->ffi->tillway_call($operation, $json, $this->out, $this->error));
    }

    public function callSimulator(Handle $simulator, string $operation, string $arguments): mixed
    {
        return $this->json(
            $this->ffi->tillway_simulator_call($simulator->pointer, $operation, $arguments, $this->out, $this->error),
        );
    }

    /** The caller owns the context, and gives it to `freeContext`. */
    public function process(Handle $config, string $request, string $body, ?int $now): CData
    {
        $result = $this->ffi->tillway_webhook_process_body(
            $config->pointer,
            $request,
            $body,
            \strlen($body),
            $now ?? self::SYSTEM_CLOCK,
            $this->out,
            $this->error,
        );
        return $result === self::OK ? $this->out[0] : throw $this->failure();
    }

    public function contextText(CData $context, string $field): ?string
    {
        return match ($this->ffi->tillway_webhook_context_text($context, $field, $this->textAddress, $this->error)) {
            self::OK => FFI::string($this->text->data, $this->text->length),
            self::EMPTY => null,
            default => throw $this->failure(),
        };
    }

    public function contextInteger(CData $context, string $field): ?int
    {
        return match ($this->ffi->tillway_webhook_context_integer($context, $field, $this->integer, $this->error)) {
            self::OK => $this->integer[0],
            self::EMPTY => null,
            default => throw $this->failure(),
        };
    }

    /** @return array<string, mixed> */
    public function contextFields(CData $context): array
    {
        return $this->json($this->ffi->tillway_webhook_context_json($context, $this->out, $this->error));
    }

    public function contextPayload(CData $context): mixed
    {
        return $this->json($this->ffi->tillway_webhook_context_payload($context, $this->out, $this->error));
    }

    public function freeContext(CData $context): void
    {
        $this->ffi->tillway_webhook_context_free($context);
    }

    public function free(string $function, CData $pointer): void
    {
        $this->ffi->$function($pointer);
    }

    /** @param list<string> $arguments */
    public function runCommand(array $arguments): int
    {
        $words = $this->ffi->new('char *[' . (count($arguments) + 1) . ']');
        $buffers = [];
        foreach ($arguments as $index => $argument) {
            $buffers[$index] = $this->ffi->new('char[' . (strlen($argument) + 1) . ']');
            FFI::memcpy($buffers[$index], $argument, strlen($argument));
            $words[$index] = FFI::addr($buffers[$index][0]);
        }
        $code = $this->ffi->new('uint8_t[1]');
        $result = $this->ffi->tillway_run_command($words, count($arguments), $code, $this->error);
        return $result === self::OK ? $code[0] : throw $this->failure();
    }

    private static function load(): self
    {
        if (!extension_loaded('ffi')) {
            throw Library::withoutExtension();
        }
        try {
            FFI::cdef();
        } catch (FFI\Exception) {
            throw Library::withoutPermission();
        }
        $path = Library::find();
        try {
            $ffi = FFI::cdef(Declarations::CODE, $path);
        } catch (FFI\Exception $cause) {
            throw new ConfigError("$path cannot be loaded: {$cause->getMessage()}", 'library_unusable', previous: $cause);
        }
        Library::checkVersion($path, $ffi->tillway_version());
        return new self($ffi);
    }

    private function pointer(int $result): CData
    {
        return $result === self::OK ? $this->out[0] : throw $this->failure();
    }

    private function json(int $result): mixed
    {
        $string = $this->ffi->cast('char *', $this->pointer($result));
        $json = FFI::string($string);
        $this->ffi->tillway_string_free($string);
        return Wire::decode($json);
    }

    private function failure(): PaymentError
    {
        $error = $this->error[0];
        $json = $this->ffi->tillway_error_json($error);
        $this->ffi->tillway_error_free($error);
        return PaymentError::fromArray(Wire::decode($json));
    }
}
