<?php

declare(strict_types=1);

namespace Tillway;

use JsonSerializable;
use Psr\Http\Message\ServerRequestInterface;
use Tillway\Internal\Requests;
use Tillway\Internal\Wire;

/** One HTTP request from a provider, or from a buyer who returns from one, as it arrived. */
final class WebhookInput implements JsonSerializable
{
    /** The exact bytes of the body. */
    public readonly string $rawBody;

    /**
     * @param string $rawBody The exact bytes. A body that was parsed and written again never verifies.
     * @param array<string, string|list<string>> $headers
     * @param array<string, mixed> $queryParams The parsed query. It is read only if there is no query string.
     * @param array<string, mixed> $bodyParams The parsed form. It is read only if the body is empty.
     * @param ?string $providerId The gateway's name. The route decides it; it is never guessed from the request.
     * @param ?string $queryString The query as it was sent, without the `?`.
     * @param ?string $method The HTTP method. The default is POST.
     * @param ?string $remoteAddr The client's IP address, as the application's proxy settings give it.
     */
    public function __construct(
        mixed $rawBody = '',
        public readonly array $headers = [],
        public readonly array $queryParams = [],
        public readonly array $bodyParams = [],
        public readonly ?string $providerId = null,
        public readonly ?string $queryString = null,
        public readonly ?string $method = null,
        public readonly ?string $remoteAddr = null,
    ) {
        $this->rawBody = \is_string($rawBody) ? $rawBody : throw new InvalidRequestError(
            'rawBody must be the raw request body as a string, not ' . get_debug_type($rawBody) . ': a parsed body '
                . "cannot be verified. Use file_get_contents('php://input'), or WebhookInput::fromGlobals().",
            'raw_body_required',
            param: 'rawBody',
        );
    }

    /**
     * The request that PHP is serving.
     *
     * @param ?string $remoteAddr Behind a proxy, the client's address. By default `REMOTE_ADDR`.
     */
    public static function fromGlobals(?string $providerId = null, ?string $remoteAddr = null): self
    {
        return Requests::fromGlobals($providerId, $remoteAddr);
    }

    /**
     * A PSR-7 request. Its body can still be read afterwards, if its stream can be rewound.
     *
     * @param ?string $remoteAddr Behind a proxy, the client's address. By default `REMOTE_ADDR`.
     */
    public static function fromPsr7(
        ServerRequestInterface $request,
        ?string $providerId = null,
        ?string $remoteAddr = null,
    ): self {
        return Requests::fromPsr7($request, $providerId, $remoteAddr);
    }

    /** @param array<string, mixed> $fields As `toArray` gives them. A binary body is `raw_body_base64`. */
    public static function fromArray(array $fields): self
    {
        if (isset($fields['raw_body_base64'])) {
            $body = base64_decode($fields['raw_body_base64'], true);
            $fields['raw_body'] = $body === false ? throw new InvalidRequestError('raw_body_base64 is not Base64') : $body;
        }
        unset($fields['raw_body_base64']);
        $arguments = [];
        foreach ($fields as $key => $value) {
            $name = Wire::camel((string) $key);
            $arguments[$name] = property_exists(self::class, $name) ? $value : throw new InvalidRequestError(
                "a WebhookInput has no field named \"$key\". Give the raw request: a parsed body cannot be verified",
                param: (string) $key,
            );
        }
        return new self(...$arguments);
    }

    /** @return list<string> Every value of a header, whatever the case of its name. */
    public function getHeader(string $name): array
    {
        return Requests::header($this->headers, $name);
    }

    /** @return array<string, string|list<string>> The headers as they were given. */
    public function getHeaders(): array
    {
        return $this->headers;
    }

    /** A copy with some fields replaced, which are given by name: `with(providerId: 'stripe')`. */
    public function with(mixed ...$changes): self
    {
        return self::fromArray($changes + get_object_vars($this));
    }

    /** @return array<string, mixed> */
    public function toArray(): array
    {
        return Wire::decode(Wire::encode($this));
    }

    public function jsonSerialize(): object
    {
        $fields = json_decode($this->head());
        if (preg_match('//u', $this->rawBody)) {
            $fields->raw_body = $this->rawBody;
        } else {
            $fields->raw_body_base64 = base64_encode($this->rawBody);
        }
        return $fields;
    }

    /** @internal The JSON of everything but the body. Whatever a stranger sends must get through. */
    public function head(): string
    {
        $head = ['headers' => (object) $this->headers, 'provider_id' => $this->providerId];
        if ($this->queryParams || $this->bodyParams) {
            $head['query_params'] = (object) Requests::flatten($this->queryParams);
            $head['body_params'] = (object) Requests::flatten($this->bodyParams);
        }
        if ($this->queryString !== null || $this->method !== null || $this->remoteAddr !== null) {
            $head += ['query_string' => $this->queryString, 'method' => $this->method, 'remote_addr' => $this->remoteAddr];
        }
        return json_encode($head, JSON_INVALID_UTF8_SUBSTITUTE | JSON_UNESCAPED_SLASHES | JSON_PARTIAL_OUTPUT_ON_ERROR);
    }

    /** @return array<string, mixed> The values are left out: they can hold credentials and personal data. */
    public function __debugInfo(): array
    {
        return ['providerId' => $this->providerId, 'bodyBytes' => strlen($this->rawBody), 'headers' => array_keys($this->headers)];
    }
}
