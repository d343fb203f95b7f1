<?php

declare(strict_types=1);

namespace Tillway;

use Closure;
use Psr\EventDispatcher\EventDispatcherInterface;
use Tillway\Internal\PaymentsOperations;
use Tillway\Internal\Wire;

/**
 * The whole loop, on a database: each payment that a provider confirms is recorded once, and reaches the listeners.
 * Every method can throw a PaymentError.
 */
final class Payments
{
    use PaymentsOperations;

    /** For a Gateway or a WebhookProcessor that shares its connections. */
    public readonly Config $config;

    /** @var list<string> */
    private array $patterns = [];

    /** @var list<Closure> */
    private array $listeners = [];

    private readonly ?Closure $afterCommit;

    /**
     * The database is opened, and its tables made, when it is first needed.
     *
     * @param Config|array<string, mixed>|string $config A config, its data, or the path of its file.
     * @param ?callable(Closure(): void): void $afterCommit Keeps listeners out of the application's transaction. It
     *     must run the closure at once if none is open, and else after the commit.
     */
    public function __construct(#[\SensitiveParameter] Config|array|string $config, ?callable $afterCommit = null)
    {
        $this->config = Config::wrap($config);
        $this->afterCommit = $afterCommit === null ? null : $afterCommit(...);
        $this->config->run(['target' => 'payments']);
    }

    /**
     * Listens for an event type such as `payment.succeeded`, a family such as `payment.*`, or `*` for every event. A
     * pattern such as `webhook.unmatched` or `webhook.*` listens for notices.
     *
     * A listener runs after the ledger's commit. If it throws, it is given the event again later, with the same id.
     * Every process that has a listener must have them all, since it takes the events of every type.
     *
     * @param (callable(Event): mixed)|(callable(Notice): mixed) $listener
     */
    public function on(EventType|NoticeType|string $pattern, callable $listener): self
    {
        if (is_string($pattern)) {
            $this->config->run(['target' => 'payments', 'listeners' => [$pattern]]);
        }
        $this->patterns[] = is_string($pattern) ? $pattern : $pattern->value;
        $this->listeners[] = $listener(...);
        return $this;
    }

    /**
     * Hands every event and notice to a PSR-14 dispatcher, or to a function. Each type has a class in Tillway\Events.
     *
     * @param EventDispatcherInterface|callable(Event|Notice): mixed $dispatcher
     */
    public function dispatchTo(EventDispatcherInterface|callable $dispatcher): self
    {
        $dispatch = $dispatcher instanceof EventDispatcherInterface ? $dispatcher->dispatch(...) : $dispatcher;
        foreach (['*', ...NoticeType::cases()] as $pattern) {
            $this->on($pattern, $dispatch);
        }
        return $this;
    }

    /** The same ledger with no listeners. The events that it raises wait for a `deliver` on one that has them. */
    public function withoutListeners(): self
    {
        return new self($this->config);
    }

    /** @param array<string, mixed> $arguments */
    private function call(string $operation, #[\SensitiveParameter] array $arguments): mixed
    {
        $request = ['target' => 'payments', 'operation' => $operation, 'arguments' => Wire::arguments($arguments)];
        if (!preg_match('/^(get|find|list|timeline|health|saved_methods|webhook_url)/', $operation)) {
            $request += ['listeners' => $this->patterns, 'hold_events' => $this->deferListeners()];
        }
        return $this->config->run($request, $this->listeners);
    }

    /** Whether a transaction is open. Then the listeners run after its commit, or else from a later `deliver`. */
    private function deferListeners(): bool
    {
        if ($this->afterCommit === null || $this->listeners === []) {
            return false;
        }
        $state = (object) ['ranAtOnce' => false, 'deferred' => false];
        ($this->afterCommit)(function () use ($state): void {
            $state->ranAtOnce = true;
            if ($state->deferred) {
                $this->deliverAfterCommit();
            }
        });
        return $state->deferred = !$state->ranAtOnce;
    }

    private function deliverAfterCommit(): void
    {
        $request = ['target' => 'payments', 'operation' => 'deliver', 'listeners' => $this->patterns];
        try {
            $this->config->run($request + ['arguments' => ['consumer' => Consumer::Listeners]], $this->listeners);
        } catch (PaymentError $error) {
            // The application has committed, and must not be told otherwise. The events wait in the ledger.
            $this->config->log->failure('the delivery after the commit', $error);
        }
    }
}
