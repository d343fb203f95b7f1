// Stands in for YooKassa's widget: it sends the browser to the simulated checkout page.
(() => {
  const origin = new URL(document.currentScript.src).origin;
  window.YooMoneyCheckoutWidget = class {
    constructor({ confirmation_token: token, return_url: back }) {
      this.query = new URLSearchParams({ token, return_url: back ?? "" });
    }

    async render() {
      location.assign(`${origin}/checkout-widget/open?${this.query}`);
    }
  };
})();
