@extends('layout', ['title' => "Order $order->reference"])

@section('content')
  <dl>
    <dt>Item</dt><dd>{{ $payment->description }}</dd>
    <dt>Price</dt><dd>{{ Tillway\Amount::format($payment->amount, $payment->currency) }}</dd>
    <dt>Payment</dt><dd id="status">{{ $payment->status->value }}</dd>
    <dt>Times fulfilled</dt><dd id="fulfilled">{{ $order->fulfilled }}</dd>
  </dl>
  <p><a href="/">Back to the shop</a></p>
@endsection
