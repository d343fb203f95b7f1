<?php

declare(strict_types=1);

namespace Tillway\Psr;

use Closure;
use Psr\Http\Message\ResponseFactoryInterface;
use Psr\Http\Message\ResponseInterface;
use Psr\Http\Message\ServerRequestInterface;
use Psr\Http\Server\RequestHandlerInterface;
use Tillway\Internal\Routes;
use Tillway\Payments;
use Tillway\WebhookInput;

/** Answers all of Tillway's routes, as a PSR-15 handler. */
final class RequestHandler implements RequestHandlerInterface
{
    private readonly string $prefix;

    /**
     * @param Payments|Closure(): Payments $payments A closure leaves Tillway unloaded on the application's other routes.
     * @param string $prefix The path of `public_url`, as this application sees it.
     * @param ?Closure(ServerRequestInterface): array<string, string> $formFields Hidden fields for the forms on the
     *     buyer's pages, such as a CSRF token.
     * @param ?string $addressAttribute The request attribute in which a trusted-proxy middleware leaves the client's
     *     address. Without it `REMOTE_ADDR` is used.
     */
    public function __construct(
        private readonly Payments|Closure $payments,
        private readonly ResponseFactoryInterface $responses,
        string $prefix = '/payments',
        private readonly ?Closure $formFields = null,
        private readonly ?string $addressAttribute = null,
    ) {
        $this->prefix = rtrim('/' . trim($prefix, '/'), '/');
    }

    public function handle(ServerRequestInterface $request): ResponseInterface
    {
        $path = $this->pathOf($request);
        if ($path === null) {
            return $this->responses->createResponse(404);
        }
        $address = $this->addressAttribute === null ? null : $request->getAttribute($this->addressAttribute);
        $fields = $this->formFields === null || $this->isForProviders($request) ? null : ($this->formFields)($request);
        $payments = $this->payments instanceof Closure ? ($this->payments)() : $this->payments;
        $reply = $payments->handleRequest($path, WebhookInput::fromPsr7($request, remoteAddr: $address), $fields);

        $response = $this->responses->createResponse($reply->status);
        foreach ($reply->headers as $name => $value) {
            $response = $response->withHeader($name, $value);
        }
        $response->getBody()->write($reply->body);
        $response->getBody()->rewind();
        return $response;
    }

    /** @internal Whether this is a webhook or a buyer's return, which cannot carry a CSRF token. */
    public function isForProviders(ServerRequestInterface $request): bool
    {
        return Routes::isForProviders($this->pathOf($request) ?? '');
    }

    private function pathOf(ServerRequestInterface $request): ?string
    {
        $path = $request->getUri()->getPath();
        return str_starts_with($path, "$this->prefix/") ? substr($path, strlen($this->prefix)) : null;
    }
}
