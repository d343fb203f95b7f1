PRODUCT = 'Teapot <b>"Deluxe"</b> & cups <script>alert(1)</script>'

BUYER = {"name": "Test Buyer", "email": "buyer@example.com", "phone": "60123456789"}

# In minor units, in a currency that each provider takes.
PRICES = {
    (199_000, "RUB"): ["yookassa", "robokassa"],
    (10_900, "MYR"): ["chip", "toyyibpay", "senangpay", "ipay88"],
    (34_000_000, "IQD"): ["fib", "nasswallet", "zaincash"],
    (219_900, "INR"): ["razorpay"],
    (40_000_000, "IDR"): ["midtrans"],
}


def price_at(gateway: str) -> tuple[int, str]:
    return next((price for price, gateways in PRICES.items() if gateway in gateways), (2599, "USD"))
