<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{{ $title }}</title>
<style>
  body { font: 1rem/1.5 system-ui, sans-serif; max-width: 32rem; margin: 3rem auto; padding: 0 1rem; }
  select, button { font: inherit; padding: 0.5rem 1rem; }
  dt { font-weight: 600; }
  dd { margin: 0 0 0.75rem; }
</style>
<main>
  <h1>{{ $title }}</h1>
  @yield('content')
</main>
</html>
