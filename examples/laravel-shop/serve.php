<?php

// A shop that sells one thing, through every simulated provider. Start it with `make shop-laravel`.

declare(strict_types=1);

require __DIR__ . '/bootstrap/autoload.php';

$probe = stream_socket_server('tcp://127.0.0.1:' . (getenv('PORT') === false ? 8000 : (int) getenv('PORT'))) ?: exit(1);
$address = stream_socket_get_name($probe, false);

// The simulator's books are in memory, so the orders and the ledger last only as long as they do.
$storage = sys_get_temp_dir() . '/laravel-shop-' . bin2hex(random_bytes(6));
mkdir($storage, 0700);
touch("$storage/orders.sqlite");
register_shutdown_function(fn () => (new Illuminate\Filesystem\Filesystem())->deleteDirectory($storage));

$simulator = new Tillway\Simulator();
$simulator->connect("http://$address/payments");
$gateways = array_combine($simulator->providers(), array_map($simulator->config(...), $simulator->providers()));
file_put_contents("$storage/gateways.json", json_encode($gateways));
fclose($probe);

$environment = ['APP_URL' => "http://$address", 'APP_KEY' => bin2hex(random_bytes(16)), 'SHOP_STORAGE' => $storage] + getenv();
$php = fn (string ...$arguments) => proc_open([PHP_BINARY, ...$arguments], [1 => STDERR], $pipes, __DIR__, $environment);
proc_close($php('artisan', 'migrate', '--force', '--quiet')) === 0 || exit(1);

$stopped = false;
foreach ([SIGINT, SIGTERM, SIGHUP] as $signal) {
    pcntl_signal($signal, function () use (&$stopped): void {
        $stopped = true;
    });
}
// Under PHP-FPM, set opcache.preload instead.
$server = $php('-d', 'ffi.enable=true', '-q', '-S', $address, '-t', 'public');
$isRunning = function () use (&$stopped, $server): bool {
    return pcntl_signal_dispatch() && !$stopped && proc_get_status($server)['running'];
};
while ($isRunning() && !@stream_socket_client("tcp://$address")) {
    usleep(20_000);
}
echo $isRunning() ? "Listening on http://$address\n" : '';

// In production this is cron and Laravel's scheduler.
for ($second = 1; sleep(1) === 0 && $isRunning(); $second++) {
    if ($second % 60 === 0) {
        proc_close($php('artisan', 'tillway:work', '--quiet'));
    }
}
proc_terminate($server);
proc_close($server);
