await checkout.load({});
const { publishable_key: key, account } = checkout.options;
const stripe = window.Stripe(key, account ? { stripeAccount: account } : {});
const elements = stripe.elements({ clientSecret: checkout.token });
elements.create("payment").mount(checkout.mount);
checkout.button("Pay", async () => {
  // It comes back only with an error; otherwise the browser has left for return_url.
  const { error } = await stripe.confirmPayment({ elements, confirmParams: { return_url: checkout.returnUrl } });
  checkout.fail(error.message);
});
