<?php

declare(strict_types=1);

namespace App\Providers;

use App\Models\Order;
use Illuminate\Support\Facades\Event;
use Illuminate\Support\Facades\Route;
use Illuminate\Support\ServiceProvider;
use Tillway\Events\PaymentSucceeded;

final class AppServiceProvider extends ServiceProvider
{
    public function boot(): void
    {
        Route::middleware('web')->group(base_path('routes/web.php'));

        // An event can come again, so the order itself says whether the work is done.
        Event::listen(function (PaymentSucceeded $event): void {
            Order::where('reference', $event->reference)->whereNull('paid_at')->increment('fulfilled', 1, ['paid_at' => now()]);
        });
    }
}
