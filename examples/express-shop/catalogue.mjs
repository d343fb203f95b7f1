export const PRODUCT = 'Teapot <b>"Deluxe"</b> & cups <script>alert(1)</script>';

export const BUYER = { name: "Test Buyer", email: "buyer@example.com", phone: "60123456789" };

/** In minor units, in a currency that each provider takes. */
const PRICES = [
  { amount: 199_000, currency: "RUB", gateways: ["yookassa", "robokassa"] },
  { amount: 10_900, currency: "MYR", gateways: ["chip", "toyyibpay", "senangpay", "ipay88"] },
  { amount: 34_000_000, currency: "IQD", gateways: ["fib", "nasswallet", "zaincash"] },
  { amount: 219_900, currency: "INR", gateways: ["razorpay"] },
  { amount: 40_000_000, currency: "IDR", gateways: ["midtrans"] },
];

export function priceAt(gateway) {
  const { amount = 2599, currency = "USD" } = PRICES.find(({ gateways }) => gateways.includes(gateway)) ?? {};
  return { amount, currency };
}
