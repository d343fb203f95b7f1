<?php

declare(strict_types=1);

namespace Tillway\Psr;

use Psr\Http\Message\ResponseInterface;
use Psr\Http\Message\ServerRequestInterface;
use Psr\Http\Server\MiddlewareInterface;
use Psr\Http\Server\RequestHandlerInterface;

/** Answers webhooks and buyers' returns, and passes everything else on. Put it before the session and CSRF middleware. */
final class ProviderMiddleware implements MiddlewareInterface
{
    public function __construct(private readonly RequestHandler $tillway)
    {
    }

    public function process(ServerRequestInterface $request, RequestHandlerInterface $handler): ResponseInterface
    {
        return ($this->tillway->isForProviders($request) ? $this->tillway : $handler)->handle($request);
    }
}
