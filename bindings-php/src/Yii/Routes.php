<?php

declare(strict_types=1);

namespace Tillway\Yii;

use Tillway\Internal\Routes as Patterns;
use Tillway\Psr\RequestHandler;
use Yiisoft\Router\Route;

/** Tillway's routes for Yii's router. */
final class Routes
{
    /** @return list<Route> Named `tillway/webhook`, `tillway/pay` and so on, for a group with the configured prefix. */
    public static function create(): array
    {
        $routes = [];
        foreach (Patterns::PROVIDERS + Patterns::PAGES as $name => $pattern) {
            $routes[] = Route::methods(['GET', 'HEAD', 'POST'], $pattern)->action(RequestHandler::class)->name("tillway/$name");
        }
        return $routes;
    }
}
