await checkout.load();
checkout.mount.id ||= "yookassa-widget";
const widget = new YooMoneyCheckoutWidget({
  confirmation_token: checkout.token,
  return_url: checkout.returnUrl,
  error_callback: () => checkout.fail("The payment form could not be opened."),
});
await widget.render(checkout.mount.id);
