@extends('layout', ['title' => 'Sorry'])

@section('content')
  <p>{{ $message }}</p>
  <p><a href="/">Back to the shop</a></p>
@endsection
