<?php

declare(strict_types=1);

namespace Tillway\Tests;

use App\Models\Order;
use Illuminate\Console\Scheduling\Schedule;
use Illuminate\Contracts\Console\Kernel as Console;
use Illuminate\Contracts\Http\Kernel;
use Illuminate\Foundation\Application;
use Illuminate\Http\Request;
use Illuminate\Support\Facades\Artisan;
use Illuminate\Support\Facades\DB;
use Illuminate\Support\Facades\Event;
use Illuminate\Support\ServiceProvider;
use RuntimeException;
use Symfony\Component\HttpFoundation\Response;
use Tillway\Events\PaymentSucceeded;
use Tillway\Laravel\Tillway;
use Tillway\Laravel\TillwayServiceProvider;
use Tillway\Tests\Support\TestCase;
use Tillway\WebhookInput;

/**
 * The service provider, inside the shop's application.
 *
 * @runTestsInSeparateProcesses
 * @preserveGlobalState disabled
 */
final class LaravelTest extends TestCase
{
    private Application $app;

    protected function setUp(): void
    {
        parent::setUp();
        $drivers = ['stripe', 'toyyibpay'];
        $gateways = array_combine($drivers, array_map($this->simulator()->config(...), $drivers));
        $this->folder->write('gateways.json', json_encode($gateways));
        $this->folder->write('orders.sqlite', '');
        $key = str_repeat('k', 32);
        foreach (["SHOP_STORAGE={$this->folder->path}", "SHOP_LOG={$this->folder->path}/log", "APP_KEY=$key"] as $variable) {
            putenv($variable);
        }
        putenv('APP_URL=https://shop.example');
        $this->app = require self::ROOT . '/examples/laravel-shop/bootstrap/app.php';
        $this->app->make(Console::class)->bootstrap();
        Artisan::call('migrate');
    }

    public function testAWebhookNeedsNoCsrfTokenAndFulfilsOnce(): void
    {
        $webhooks = $this->paid();
        foreach ([...$webhooks, ...$webhooks] as $webhook) {
            $response = $this->send($webhook);
            self::assertSame([200, []], [$response->getStatusCode(), $response->headers->getCookies()]);
        }

        self::assertEquals(1, Order::sole()->fulfilled);
        self::assertSame(401, $this->send(new WebhookInput('{}'))->getStatusCode());
        self::assertStringContainsString('webhook.verification_failed', file_get_contents("{$this->folder->path}/log"));
    }

    public function testPagesKeepTheCsrfCheck(): void
    {
        $page = $this->serve('GET', '/payments/status')->getContent();
        self::assertMatchesRegularExpression('/name="_token" value="\w{40}"/', $page);
        self::assertSame(419, $this->serve('POST', '/payments/status')->getStatusCode());
        self::assertSame(419, $this->serve('POST', '/payments/pay/token')->getStatusCode());
    }

    public function testRoutesAreNamedAndTheConfigIsPublishable(): void
    {
        self::assertSame(Tillway::webhookUrl('stripe'), route('tillway.webhook', 'stripe'));
        $routes = $this->app['router']->getRoutes();
        self::assertSame(['web'], $routes->getByName('tillway.pay')->middleware());
        self::assertSame(config_path('tillway.php'), current(ServiceProvider::pathsToPublish(TillwayServiceProvider::class)));
    }

    public function testTheFieldsOfAMultipartWebhookAreNotTrimmed(): void
    {
        $fields = ['refno' => ' 1 ', 'reason' => ''];
        $server = ['CONTENT_TYPE' => 'multipart/form-data'];
        $request = Request::create('/payments/webhooks/toyyibpay', 'POST', $fields, server: $server);
        $this->app->make(Kernel::class)->handle($request);

        self::assertSame($fields, $request->request->all());
    }

    public function testTheClientsAddressFollowsTheTrustedProxies(): void
    {
        Request::setTrustedProxies(['127.0.0.1'], Request::HEADER_X_FORWARDED_FOR);
        $this->send($this->paid()[0], ['HTTP_X_FORWARDED_FOR' => '192.0.2.7']);

        self::assertSame('192.0.2.7', Tillway::listWebhooks()->items[0]->remoteAddr);
    }

    public function testListenersRunAfterTheApplicationsTransaction(): void
    {
        $levels = [];
        Event::listen(function (PaymentSucceeded $event) use (&$levels): void {
            $levels[$event->reference] = DB::transactionLevel();
        });
        Tillway::start('manual', 'KEPT', 100, 'USD');
        Tillway::start('manual', 'UNDONE', 100, 'USD');

        DB::transaction(fn () => DB::transaction(fn () => Tillway::approve('KEPT')));
        self::thrown(RuntimeException::class, 'undo', fn () => DB::transaction(
            fn () => Tillway::approve('UNDONE') && throw new RuntimeException('undo'),
        ));
        self::assertSame(['KEPT' => 0], $levels);

        Artisan::call('tillway:work');
        self::assertSame(['KEPT' => 0, 'UNDONE' => 0], $levels);
    }

    public function testListenersWaitForEveryConnectionsTransaction(): void
    {
        config(['database.connections.other' => ['driver' => 'sqlite', 'database' => ':memory:']]);
        $levels = [];
        Event::listen(function (PaymentSucceeded $event) use (&$levels): void {
            $levels[$event->reference] = DB::transactionLevel();
        });
        Tillway::start('manual', 'A', 100, 'USD');

        DB::transaction(fn () => DB::connection('other')->transaction(fn () => Tillway::approve('A')));

        self::assertSame(['A' => 0], $levels);
    }

    public function testARelativePathStartsAtTheApplicationAndNotInThePublicFolder(): void
    {
        mkdir("{$this->folder->path}/public");
        mkdir("{$this->folder->path}/pages");
        chdir("{$this->folder->path}/public");
        $this->app->setBasePath($this->folder->path);
        config(['tillway.database' => 'sqlite:own.db', 'tillway.templates' => 'pages']);

        self::assertSame("sqlite:{$this->folder->path}/own.db", Tillway::health()->location);
    }

    public function testAListenerThatThrowsIsReportedAndAnswered500(): void
    {
        Event::listen(PaymentSucceeded::class, fn () => throw new RuntimeException('out of stock'));
        $statuses = array_map(fn (WebhookInput $one): int => $this->send($one)->getStatusCode(), $this->paid());

        self::assertContains(500, $statuses);
        self::assertStringContainsString('ERROR: out of stock', file_get_contents("{$this->folder->path}/log"));
    }

    public function testTheScheduledTaskRecoversALostWebhook(): void
    {
        config(['tillway.reconcile_min_age_seconds' => 0]);
        $this->paid();
        [$task] = $this->app->make(Schedule::class)->events();

        self::assertSame(['* * * * *', true], [$task->expression, str_ends_with($task->command, 'tillway:work')]);
        self::assertSame(0, Artisan::call('tillway:work'));
        self::assertEquals(1, Order::sole()->fulfilled);
    }

    public function testCommandsPrintTheirResults(): void
    {
        $run = fn (string $command): array => [Artisan::call("tillway:$command"), Artisan::output()];
        $field = fn (string $command, string $key): mixed => data_get(json_decode($run($command)[1], true), $key);
        Tillway::start('manual', 'A', 100, 'USD', description: '<info>Tea</info>');
        Tillway::start('manual', 'B', 100, 'USD');

        self::assertSame('succeeded', $field('approve A', 'status'));
        self::assertSame('no money', $field('reject B --reason="no money"', 'failure_reason'));
        self::assertSame('<info>Tea</info>', $field('show A', 'attempts.0.description'));
        self::assertSame('pending', $field('replay ' . Tillway::listEvents()->items[0]->event->id, 'deliveries.0.status'));
        self::assertSame(['sqlite', 0, 0], [$field('health', 'store'), $field('prune', 'events'), $run('migrate')[0]]);
        self::assertSame([1, 1], [$run('approve NONE')[0], $run('prune --days=soon')[0]]);
    }

    public function testTheContainerMakesGatewaysAndDrivers(): void
    {
        require self::ROOT . '/examples/php/AcmeDriver.php';
        config(['tillway.gateways.acme' => ['secret' => 's'], 'tillway.laravel.drivers.acme' => \Example\AcmeDriver::class]);

        self::assertStringStartsWith('acme_', Tillway::start('acme', 'ORD-1', 100, 'EUR')->paymentId);
        self::assertSame('Ada', Tillway::gateway('stripe')->createCustomer(name: 'Ada')->name);
    }

    public function testTheManualsQuickStart(): void
    {
        [$config, $route, $listener] = self::blocks('docs/laravel.md');
        $stripe = $this->simulator()->config('stripe');
        putenv("STRIPE_SECRET={$stripe['api_key']}");
        putenv("STRIPE_WEBHOOK_SECRET={$stripe['webhook_secret']}");
        config(['tillway' => eval($config) + config('tillway'), 'tillway.gateways.stripe.base_url' => $stripe['base_url']]);
        Event::forget(PaymentSucceeded::class);
        eval($route);
        eval($listener);
        Order::create(['reference' => 'ORD-1', 'total' => 2599, 'currency' => 'USD']);

        $response = $this->serve('POST', '/orders/ORD-1/pay');
        array_map($this->send(...), $this->simulator()->pay('stripe', Tillway::get('ORD-1')->paymentId));

        self::assertSame(Tillway::get('ORD-1')->payUrl, $response->headers->get('Location'));
        self::assertNotNull(Order::sole()->paid_at);
    }

    /** @return list<WebhookInput> */
    private function paid(): array
    {
        Order::create(['reference' => 'ORD-1', 'total' => 2599, 'currency' => 'USD']);
        return $this->simulator()->pay('stripe', Tillway::start('stripe', 'ORD-1', 2599, 'USD')->paymentId);
    }

    /** @param array<string, string> $server */
    private function send(WebhookInput $webhook, array $server = []): Response
    {
        $request = Request::create('/payments/webhooks/stripe', 'POST', server: $server, content: $webhook->rawBody);
        $request->headers->add($webhook->headers);
        return $this->app->make(Kernel::class)->handle($request);
    }

    private function serve(string $method, string $path): Response
    {
        return $this->app->make(Kernel::class)->handle(Request::create($path, $method));
    }
}
