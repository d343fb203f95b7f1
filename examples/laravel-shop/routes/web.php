<?php

declare(strict_types=1);

use App\Catalogue;
use App\Models\Order;
use Illuminate\Http\Request;
use Illuminate\Support\Facades\Route;
use Tillway\Laravel\Tillway;
use Tillway\PaymentError;

Route::get('/', fn () => view('cart', ['gateways' => array_keys(config('tillway.gateways'))]));

Route::post('/checkout', function (Request $request) {
    $gateway = is_string($request->input('gateway')) ? $request->input('gateway') : '';
    [$total, $currency] = Catalogue::priceAt($gateway);
    // Digits alone suit every provider.
    $order = Order::create(['reference' => (string) random_int(10 ** 8, 10 ** 9), 'total' => $total, 'currency' => $currency]);
    try {
        $payment = Tillway::start(
            $gateway,
            reference: $order->reference,
            amount: $order->total,
            currency: $order->currency,
            description: Catalogue::PRODUCT,
            customer: Catalogue::BUYER,
        );
    } catch (PaymentError $error) {
        return response()->view('sorry', ['message' => $error->getMessage()], 400);
    }
    return redirect($payment->payUrl, 303);
});

Route::get('/orders/{reference}', function (string $reference) {
    $order = Order::firstWhere('reference', $reference);
    $payment = $order === null ? null : Tillway::find($reference);
    return $payment === null
        ? response()->view('sorry', ['message' => 'There is no such order.'], 404)
        : view('order', ['order' => $order, 'payment' => $payment]);
});
