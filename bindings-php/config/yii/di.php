<?php

declare(strict_types=1);

use Psr\Container\ContainerInterface;
use Psr\EventDispatcher\EventDispatcherInterface;
use Psr\Log\LoggerInterface;
use Tillway\Config;
use Tillway\Gateway;
use Tillway\Internal\Paths;
use Tillway\Payments;
use Tillway\WebhookProcessor;
use Yiisoft\Aliases\Aliases;
use Yiisoft\Db\Connection\ConnectionInterface;

/** @var array<string, mixed> $params */
$own = $params['tillway/tillway'];

return [
    Config::class => static function (ContainerInterface $container) use ($own): Config {
        $inRoot = static fn (string $path): string => $container->get(Aliases::class)->get("@root/$path");
        return new Config(
            Paths::resolve($own['config'] + ['database' => 'sqlite:tillway.db'], $inRoot),
            $container->has(LoggerInterface::class) ? $container->get(LoggerInterface::class) : null,
            $own['drivers'],
            array_map($container->get(...), $own['validators']),
            array_map($container->get(...), $own['processors']),
        );
    },
    Payments::class => static function (ContainerInterface $container): Payments {
        // Yii has no hook for after a commit, so what is raised inside a transaction waits for tillway:work.
        $afterCommit = static function (Closure $run) use ($container): void {
            $database = $container->has(ConnectionInterface::class) ? $container->get(ConnectionInterface::class) : null;
            if (!$database?->getTransaction()?->isActive()) {
                $run();
            }
        };
        $payments = new Payments($container->get(Config::class), $afterCommit);
        return $payments->dispatchTo($container->get(EventDispatcherInterface::class));
    },
    Gateway::class => static fn (ContainerInterface $container): Gateway => new Gateway($container->get(Config::class)),
    WebhookProcessor::class => static fn (ContainerInterface $container): WebhookProcessor
        => new WebhookProcessor($container->get(Config::class)),
];
