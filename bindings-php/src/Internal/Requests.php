<?php

declare(strict_types=1);

namespace Tillway\Internal;

use Psr\Http\Message\ServerRequestInterface;
use Tillway\InvalidRequestError;
use Tillway\WebhookInput;

/**
 * Reads PHP's kinds of request.
 *
 * @internal
 */
final class Requests
{
    public static function fromGlobals(?string $providerId, ?string $remoteAddr): WebhookInput
    {
        $headers = function_exists('getallheaders') ? getallheaders() : self::serverHeaders($_SERVER);
        // Apache's module hands Basic credentials over in pieces.
        if (isset($_SERVER['PHP_AUTH_USER']) && self::header($headers, 'Authorization') === []) {
            $credentials = $_SERVER['PHP_AUTH_USER'] . ':' . ($_SERVER['PHP_AUTH_PW'] ?? '');
            $headers['Authorization'] = 'Basic ' . base64_encode($credentials);
        }
        return new WebhookInput(
            (string) file_get_contents('php://input'),
            $headers,
            $_GET,
            $_POST,
            $providerId,
            $_SERVER['QUERY_STRING'] ?? null,
            $_SERVER['REQUEST_METHOD'] ?? null,
            $remoteAddr ?? $_SERVER['REMOTE_ADDR'] ?? null,
        );
    }

    public static function fromPsr7(ServerRequestInterface $request, ?string $providerId, ?string $remoteAddr): WebhookInput
    {
        $stream = $request->getBody();
        $body = (string) $stream;
        if ($stream->isSeekable()) {
            $stream->rewind();
        }
        $parsed = $request->getParsedBody();
        $isForm = self::isForm($request->getHeaderLine('Content-Type'));
        if ($body === '' && $parsed && str_contains($request->getHeaderLine('Content-Type'), 'json')) {
            $message = 'a body parser has consumed the raw body, which is needed to verify it; run Tillway before it';
            throw new InvalidRequestError($message, 'raw_body_required');
        }
        return new WebhookInput(
            $body,
            $request->getHeaders(),
            $request->getQueryParams(),
            ($isForm || $body === '') && is_array($parsed) ? $parsed : [],
            $providerId,
            $request->getUri()->getQuery(),
            $request->getMethod(),
            $remoteAddr ?? $request->getServerParams()['REMOTE_ADDR'] ?? null,
        );
    }

    public static function isForm(string $contentType): bool
    {
        return preg_match('~^\s*(application/x-www-form-urlencoded|multipart/form-data)~i', $contentType) === 1;
    }

    /**
     * @param array<string, string|list<string>> $headers
     * @return list<string>
     */
    public static function header(array $headers, string $name): array
    {
        $matches = static fn (int|string $own): bool => strcasecmp((string) $own, $name) === 0;
        $found = array_values(array_filter($headers, $matches, ARRAY_FILTER_USE_KEY));
        return array_map('strval', array_merge(...array_map(static fn ($one): array => array_values((array) $one), $found)));
    }

    /**
     * Undoes PHP's nesting of names such as `a[b]`. A list of plain values stays a repeated name.
     *
     * @param array<mixed> $params
     * @return array<string, mixed>
     */
    public static function flatten(array $params, ?string $prefix = null): array
    {
        $flat = [];
        foreach ($params as $key => $value) {
            $name = $prefix === null ? (string) $key : "{$prefix}[$key]";
            if (is_array($value) && (!array_is_list($value) || array_filter($value, 'is_array'))) {
                $flat += self::flatten($value, $name);
            } else {
                // An object cannot have a property that starts with NUL.
                $flat[ltrim($name, "\0")] = $value;
            }
        }
        return $flat;
    }

    /**
     * @param array<string, mixed> $server
     * @return array<string, string>
     */
    private static function serverHeaders(array $server): array
    {
        $headers = [];
        foreach ($server as $key => $value) {
            if (preg_match('/^HTTP_(.+)|^(CONTENT_(?:TYPE|LENGTH))$/', (string) $key, $found)) {
                $headers[ucwords(strtolower(strtr(end($found), '_', '-')), '-')] = (string) $value;
            }
        }
        return $headers;
    }
}
