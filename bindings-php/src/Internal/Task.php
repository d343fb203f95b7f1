<?php

declare(strict_types=1);

namespace Tillway\Internal;

use Closure;
use Psr\Log\LoggerInterface;
use Throwable;
use Tillway\EventType;
use Tillway\InternalError;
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
        private readonly ?LoggerInterface $logger,
        private readonly array $listeners,
    ) {
    }

    /** @param array<string, mixed> $request */
    public function run(#[\SensitiveParameter] array $request): mixed
    {
        $native = Native::get();
        $task = $native->newTask($this->config, Wire::encode($request + ['logs' => $this->logger !== null]));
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
            $this->log($message['log']['level'], $message['log']['line']);
            return null;
        }
        try {
            return Wire::encode(['result' => isset($message['call']) ? $this->call($message['call']) : $this->tell($message)]);
        } catch (Throwable $thrown) {
            $text = $thrown::class . ': ' . $thrown->getMessage();
            $isAnswer = isset($message['call']) && $thrown instanceof PaymentError;
            if (!$isAnswer) {
                $this->log('error', "Tillway called the application's code, which threw $text", $thrown);
            }
            $error = $isAnswer ? $thrown : new InternalError($text);
            return json_encode(['error' => $error->toArray()], JSON_INVALID_UTF8_SUBSTITUTE | JSON_PARTIAL_OUTPUT_ON_ERROR);
        }
    }

    /** @param array<string, mixed> $call */
    private function call(array $call): mixed
    {
        try {
            return $this->extensions->call($call['target'], $call['id'], $call['method'], $call['arguments']);
        } catch (Throwable $thrown) {
            throw $this->thrown = $thrown;
        }
    }

    /** @param array<string, mixed> $message */
    private function tell(array $message): bool
    {
        $fields = $message['event'] ?? $message['notice'];
        $type = isset($message['event']) ? EventType::from($fields['type']) : NoticeType::from($fields['type']);
        $class = "Tillway\\Events\\$type->name";
        $this->listeners[$message['listener']]($class::fromArray($fields));
        return true;
    }

    /** A logger that fails must not hide the outcome of a payment. */
    private function log(string $level, string $line, ?Throwable $thrown = null): void
    {
        try {
            if ($this->logger === null) {
                error_log($thrown === null ? $line : "$line in {$thrown->getFile()}:{$thrown->getLine()}");
            } else {
                $this->logger->log($level, $line, $thrown === null ? [] : ['exception' => $thrown]);
            }
        } catch (Throwable $failure) {
            error_log("Tillway's logger threw " . $failure::class . " on: $line");
        }
    }
}
