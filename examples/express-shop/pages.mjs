import { formatAmount } from "tillway";

import { priceAt, PRODUCT } from "./catalogue.mjs";

const escape = (text) => String(text).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
const price = ({ amount, currency }) => escape(formatAmount(amount, currency));

const page = (title, body) => `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${escape(title)}</title>
<style>
  body { font: 1rem/1.5 system-ui, sans-serif; max-width: 32rem; margin: 3rem auto; padding: 0 1rem; }
  select, button { font: inherit; padding: 0.5rem 1rem; }
  dt { font-weight: 600; }
  dd { margin: 0 0 0.75rem; }
</style>
<main>
  <h1>${escape(title)}</h1>
  ${body}
</main>
</html>`;

export function cartPage(gateways) {
  const options = gateways.map(
    (name) => `<option value="${escape(name)}">${escape(name)}: ${price(priceAt(name))}</option>`,
  );
  return page(
    "Express shop",
    `<p>${escape(PRODUCT)}</p>
    <form action="/checkout" method="post">
      <label>Pay with <select name="gateway">${options.join("")}</select></label>
      <button type="submit">Buy</button>
    </form>
    <p>Every provider here is simulated. No money moves.</p>`,
  );
}

export const orderPage = (order, payment) =>
  page(
    `Order ${payment.reference}`,
    `<dl>
      <dt>Item</dt><dd>${escape(payment.description)}</dd>
      <dt>Price</dt><dd>${price(payment)}</dd>
      <dt>Payment</dt><dd id="status">${escape(payment.status)}</dd>
      <dt>Times fulfilled</dt><dd id="fulfilled">${order.fulfilled}</dd>
    </dl>
    <p><a href="/">Back to the shop</a></p>`,
  );

export const errorPage = (message) => page("Sorry", `<p>${escape(message)}</p><p><a href="/">Back to the shop</a></p>`);
