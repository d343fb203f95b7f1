<?php

declare(strict_types=1);

namespace Tillway\Laravel;

use Closure;
use Illuminate\Console\Scheduling\Schedule;
use Illuminate\Contracts\Container\Container;
use Illuminate\Foundation\Http\Middleware\ConvertEmptyStringsToNull;
use Illuminate\Foundation\Http\Middleware\TrimStrings;
use Illuminate\Http\Request;
use Illuminate\Support\Arr;
use Illuminate\Support\ServiceProvider;
use Throwable;
use Tillway\Config;
use Tillway\Driver;
use Tillway\Gateway;
use Tillway\Internal\Paths;
use Tillway\Internal\Routes;
use Tillway\Payments;
use Tillway\WebhookProcessor;

/** Registers Tillway's services, routes, commands and scheduled task. The library is loaded only when one is used. */
final class TillwayServiceProvider extends ServiceProvider
{
    private const CONFIG = __DIR__ . '/../../config/laravel.php';

    public function register(): void
    {
        $this->mergeConfigFrom(self::CONFIG, 'tillway');
        $this->app->singleton(Config::class, static fn (Container $app): Config => self::config($app));
        $this->app->singleton(Payments::class, static function (Container $app): Payments {
            return (new Payments($app->make(Config::class), self::afterCommit(...)))->dispatchTo(self::dispatch(...));
        });
        $this->app->singleton(WebhookProcessor::class, static fn (Container $app) => new WebhookProcessor($app[Config::class]));
        $this->app->bind(Gateway::class, static fn (Container $app, array $with) => new Gateway($app[Config::class], ...$with));
    }

    public function boot(): void
    {
        if (config('tillway.laravel.routes', true)) {
            $this->loadRoutesFrom(__DIR__ . '/routes.php');
        }
        // PHP keeps no raw body of a multipart request, so its signed fields must stay as they came.
        $isSigned = static fn (Request $request): bool => Routes::isForProviders(Controller::pathOf($request));
        TrimStrings::skipWhen($isSigned);
        ConvertEmptyStringsToNull::skipWhen($isSigned);

        $this->publishes([self::CONFIG => config_path('tillway.php')], 'tillway-config');
        $this->commands([
            Console\Approve::class,
            Console\Health::class,
            Console\Migrate::class,
            Console\Prune::class,
            Console\Reject::class,
            Console\Replay::class,
            Console\Show::class,
            Console\Work::class,
        ]);
        $this->callAfterResolving(Schedule::class, static function (Schedule $schedule): void {
            if (config('tillway.laravel.schedule', true)) {
                $schedule->command('tillway:work')->everyMinute()->runInBackground();
            }
        });
    }

    private static function config(Container $app): Config
    {
        $own = config('tillway.laravel', []);
        $data = Arr::except(config('tillway'), 'laravel');
        $data['public_url'] ??= rtrim(config('app.url'), '/') . '/' . Controller::prefix();
        $driver = static fn (string $class): Closure
            => static fn (array $settings): Driver => $app->make($class, ['settings' => $settings]);
        return new Config(
            Paths::resolve($data, base_path(...)),
            $app->make('log')->channel($own['log_channel'] ?? null),
            array_map($driver, $own['drivers'] ?? []),
            array_map($app->make(...), $own['validators'] ?? []),
            array_map($app->make(...), $own['processors'] ?? []),
        );
    }

    /** The container is looked up for each event, since `Event::fake` and Octane replace what it holds. */
    private static function dispatch(object $event): void
    {
        try {
            event($event);
        } catch (Throwable $failure) {
            report($failure);
            throw $failure;
        }
    }

    private static function afterCommit(Closure $run): void
    {
        foreach (app()->resolved('db') ? app('db')->getConnections() : [] as $connection) {
            if ($connection->transactionLevel() > 0) {
                // The first commit may leave another connection's transaction open. In a test's own, it runs at once.
                $isLater = false;
                $connection->afterCommit(static function () use ($run, &$isLater): void {
                    $isLater ? self::afterCommit($run) : $run();
                });
                $isLater = true;
                return;
            }
        }
        $run();
    }
}
