await checkout.load();
// Razorpay calls the handler only when the options have no callback_url.
const handler = () => location.assign(checkout.returnUrl);
const open = () => new Razorpay({ ...checkout.options, handler }).open();
checkout.button("Pay", open);
open();
