@extends('layout', ['title' => 'Laravel shop'])

@section('content')
  <p>{{ App\Catalogue::PRODUCT }}</p>
  <form action="/checkout" method="post">
    @csrf
    <label>Pay with <select name="gateway">
      @foreach ($gateways as $gateway)
        <option value="{{ $gateway }}">{{ $gateway }}: {{ Tillway\Amount::format(...App\Catalogue::priceAt($gateway)) }}</option>
      @endforeach
    </select></label>
    <button type="submit">Buy</button>
  </form>
  <p>Every provider here is simulated. No money moves.</p>
@endsection
