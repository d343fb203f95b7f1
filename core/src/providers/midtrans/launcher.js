await checkout.load({ "data-client-key": checkout.options.client_key ?? "" });
// Whatever the pop-up reports, the return page asks Midtrans.
const finish = () => location.assign(checkout.returnUrl);
const open = () => window.snap.pay(checkout.token, { onSuccess: finish, onPending: finish, onError: finish });
checkout.button("Pay", open);
open();
