<?php

// A router for `php -S`: answers with the replies of the conformance case in the file that ROUTES names.

declare(strict_types=1);

$path = explode('?', $_SERVER['REQUEST_URI'])[0];
file_put_contents(getenv('ROUTES') . '.log', "$path\n", FILE_APPEND);
foreach (json_decode(file_get_contents(getenv('ROUTES'))) as $route) {
    if ($route->method === $_SERVER['REQUEST_METHOD'] && $route->path === $path) {
        $body = $route->body ?? null;
        header('Content-Type: ' . (is_string($body) ? 'text/plain' : 'application/json'));
        foreach ($route->headers ?? [] as $name => $value) {
            header("$name: $value");
        }
        http_response_code($route->status);
        exit(is_string($body) ? $body : json_encode($body, JSON_PRESERVE_ZERO_FRACTION));
    }
}
http_response_code(404);
