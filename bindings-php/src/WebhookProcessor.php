<?php

declare(strict_types=1);

namespace Tillway;

use Tillway\Internal\Native;

/** Verifies and normalises webhooks, with no storage. */
final class WebhookProcessor
{
    private readonly Config $config;
    private readonly Native $native;

    /** @param Config|array<string, mixed>|string $config A config, its data, or the path of its file. */
    public function __construct(#[\SensitiveParameter] Config|array|string $config)
    {
        $this->config = Config::wrap($config);
        $this->native = Native::get();
    }

    /**
     * A forged, unknown or unsupported request is a returned value too: act only on the status `Processed`.
     *
     * @param ?int $now The clock, in Unix seconds.
     * @throws InvalidRequestError If the input has no provider id.
     */
    public function process(WebhookInput $input, ?int $now = null): WebhookContext
    {
        if ($now !== null && $now < 0) {
            throw new InvalidRequestError('now must not be negative', param: 'now');
        }
        if ($this->config->isListening) {
            $arguments = ['input' => $input, 'now' => $now];
            $answer = $this->config->run(['target' => 'processor', 'operation' => 'process', 'arguments' => $arguments]);
            return WebhookContext::fromAnswer($input, $answer);
        }
        $native = $this->native;
        return new WebhookContext($input, $native, $native->process($this->config->handle, $input->head(), $input->rawBody, $now));
    }
}
