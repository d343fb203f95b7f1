<?php

declare(strict_types=1);

use Psr\Container\ContainerInterface;
use Psr\Http\Message\ResponseFactoryInterface;
use Tillway\Payments;
use Tillway\Psr\RequestHandler;
use Yiisoft\Csrf\CsrfTokenInterface;

/** @var array<string, mixed> $params */

return [
    RequestHandler::class => static fn (ContainerInterface $container): RequestHandler => new RequestHandler(
        static fn (): Payments => $container->get(Payments::class),
        $container->get(ResponseFactoryInterface::class),
        $params['tillway/tillway']['prefix'],
        static fn (): array => $container->has(CsrfTokenInterface::class)
            ? ['_csrf' => $container->get(CsrfTokenInterface::class)->getValue()]
            : [],
        addressAttribute: 'requestClientIp',
    ),
];
