<?php

declare(strict_types=1);

namespace Tillway\Internal;

use Closure;
use Generator;
use Throwable;
use Tillway\EventType;
use Tillway\InternalError;
use Tillway\InvalidRequestError;
use Tillway\NoticeType;
use Tillway\PaymentError;

/**
 * Steps through one call. The application's code runs between the steps, so it can throw, exit or time out freely.
 *
 * @internal
 */
final class Task
{
    /** @var ?array<int, Handle> */
    private static ?array $open = null;

    private ?Throwable $thrown = null;

    /** @param array<int, Closure> $listeners */
    public function __construct(
        private readonly Handle $config,
        private readonly Extensions $extensions,
        private readonly Log $log,
        private readonly array $listeners,
    ) {
    }

    /** @param array<string, mixed> $request */
    public function run(#[\SensitiveParameter] array $request): mixed
    {
        $native = Native::get();
        $task = $native->newTask($this->config, Wire::encode($request + ['logs' => $this->log->hasLogger()]));
        self::closeAtShutdown($task);
        try {
            $message = $native->next($task, null);
            while (!array_key_exists('result', $message)) {
                $message = $native->next($task, $this->answer($message));
            }
            return $message['result'];
        } catch (PaymentError $error) {
            throw $this->thrown === null ? $error : PaymentError::fromArray($error->toArray(), $this->thrown);
        } finally {
            unset(self::$open[spl_object_id($task)]);
            $task->close();
        }
    }

    /** An exit or a fatal error skips `finally`, and would leave the call waiting for its answer. */
    private static function closeAtShutdown(Handle $task): void
    {
        if (self::$open === null) {
            register_shutdown_function(static function (): void {
                foreach (self::$open as $task) {
                    $task->close();
                }
            });
        }
        self::$open[spl_object_id($task)] = $task;
    }

    /** @param array<string, mixed> $message */
    private function answer(array $message): ?string
    {
        if (isset($message['log'])) {
            $this->log->write($message['log']['level'], $message['log']['line']);
            return null;
        }
        try {
            return Wire::encode(['result' => isset($message['call']) ? $this->call($message['call']) : $this->tell($message)]);
        } catch (Throwable $thrown) {
            $isAnswer = isset($message['call']) && $thrown instanceof PaymentError;
            $error = $isAnswer ? $thrown : new InternalError($thrown::class . ': ' . $thrown->getMessage());
            return json_encode(['error' => $error->toArray()], JSON_INVALID_UTF8_SUBSTITUTE | JSON_PARTIAL_OUTPUT_ON_ERROR);
        }
    }

    /** @param array<string, mixed> $call */
    private function call(array $call): mixed
    {
        try {
            return $this->extensions->call($call['target'], $call['id'], $call['method'], $call['arguments']);
        } catch (Throwable $thrown) {
            if (!$thrown instanceof PaymentError) {
                // The message may hold a secret. It travels in the library's error, which masks the gateway's own.
                $what = Wire::camel($call['method']) . " of \"{$call['id']}\" threw " . $thrown::class;
                $this->log->write('error', "$what in {$thrown->getFile()}:{$thrown->getLine()}");
            }
            throw $this->thrown = $thrown;
        }
    }

    /** @param array<string, mixed> $message */
    private function tell(array $message): bool
    {
        $fields = $message['event'] ?? $message['notice'];
        $type = isset($message['event']) ? EventType::from($fields['type']) : NoticeType::from($fields['type']);
        $class = "Tillway\\Events\\$type->name";
        try {
            if ($this->listeners[$message['listener']]($class::fromArray($fields)) instanceof Generator) {
                throw new InvalidRequestError('a listener must not be a generator, whose body would never run');
            }
        } catch (Throwable $thrown) {
            $this->log->failure("a listener for $type->value", $thrown);
            throw $thrown;
        }
        return true;
    }
}
