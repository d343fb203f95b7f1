// The console's behaviour. It keeps nothing in the browser.

const { views } = window;
const byId = (id) => document.getElementById(id);
const [account, start, delivery, credentials] = ["account", "start", "delivery", "credentials"].map(byId);
const drawn = new Map();
let catalogue, reference;
let turn = 0;

async function call(name, fields = {}) {
  const body = JSON.stringify({ call: name, account: account.value, ...fields });
  const reply = await fetch("api", { method: "POST", headers: { "Content-Type": "application/json" }, body });
  const result = await reply.json();
  if (!reply.ok) throw new Error(result.error.message);
  return result;
}

const complain = (text) => Object.assign(byId("error"), { textContent: text, hidden: !text });

/** Runs what the user asked for, then shows the result or the error. */
async function act(work) {
  turn += 1;
  complain("");
  try {
    await work();
  } catch (error) {
    complain(error.message);
  }
  await show();
}

/** Redraws a part only when its data has changed, keeping what is open and focused. */
function draw(id, data, view) {
  const key = JSON.stringify([account.value, data]);
  if (drawn.get(id) === key) return;
  drawn.set(id, key);
  const open = [...byId(id).querySelectorAll("details[open]")].map((details) => details.id);
  const focused = document.activeElement.id;
  byId(id).replaceChildren(...view(data));
  open.forEach((name) => byId(name)?.setAttribute("open", ""));
  if (focused) byId(focused)?.focus({ preventScroll: true });
}

async function show() {
  const asked = ++turn;
  const { references, payment, traffic } = await call("show", { reference });
  if (asked !== turn) return;
  byId("ledger").hidden = !payment;
  if (payment) {
    const take = (step) => act(() => call("step", { reference: payment.reference, step }));
    draw("reference", references, (all) => all.map((name) => views.option(name)));
    byId("reference").value = payment.reference;
    draw("payment", payment, (data) => views.payment(data, take));
  }
  draw("exchanges", traffic.exchanges, (all) => views.orNone(all.map(views.exchange)));
  byId("hooks").hidden = !traffic.delivery;
  if (traffic.delivery) {
    const resend = (number) => act(() => call("resend", { number }));
    draw("webhooks", traffic.webhooks, (all) => views.orNone(all.map((one) => views.webhook(one, resend))));
    for (const box of delivery.elements) box.checked = Boolean(traffic.delivery[box.name]);
    byId("destination").textContent = traffic.delivery.enabled
      ? `Sent to ${traffic.delivery.url ?? "each payment's own address"}. To reorder them: hold, pay, tick "Newest first", and let go.`
      : "Nothing is delivered. Start the simulator with --public-url to send them to your application.";
  }
}

function choose() {
  const chosen = catalogue.accounts.find(({ id }) => id === account.value);
  start.hidden = !chosen;
  byId("watching").hidden = Boolean(chosen);
  byId("forget").hidden = !account.value.startsWith("test/");
  reference = undefined;
  if (!chosen) return;
  start.scenario.replaceChildren(...chosen.scenarios.map((scenario) => views.option(...scenario)));
  [start.amount.value, start.currency.value] = chosen.price;
}

async function load(selected) {
  catalogue = await call("accounts");
  const drivers = Object.keys(catalogue.drivers);
  const ids = [...catalogue.accounts.map(({ id }) => id), ...drivers.map((driver) => `application/${driver}`)];
  const groups = Object.entries({
    simulated: ["Simulated providers", "simulated"],
    test: ["Test accounts", "test account"],
    application: ["Your application's traffic", "your application"],
  }).map(([kind, [label, note]]) => {
    const own = ids.filter((id) => id.startsWith(`${kind}/`));
    return views.group(label, own.map((id) => views.option(id, `${id.split("/")[1]} (${note})`)));
  });
  account.replaceChildren(...groups.filter(Boolean));
  account.value = selected;
  byId("driver").replaceChildren(...drivers.map((driver) => views.option(driver)));
  askForKeys();
  choose();
}

function askForKeys() {
  byId("keys").replaceChildren(...catalogue.drivers[byId("driver").value].map(views.credential));
}

function onSubmit(form, work) {
  form.onsubmit = async (event) => {
    event.preventDefault();
    const button = form.querySelector("button");
    button.disabled = true;
    await act(work).finally(() => (button.disabled = false));
  };
}

onSubmit(start, async () => {
  const { scenario, ...price } = Object.fromEntries(new FormData(start));
  reference = undefined;
  reference = await call("start", { scenario, price });
});

onSubmit(credentials, async () => {
  const settings = Object.fromEntries(new FormData(credentials));
  if (byId("sandbox").checked) settings.sandbox = "true";
  const id = await call("add_account", { driver: byId("driver").value, settings, vouched: byId("vouched").checked });
  credentials.reset();
  byId("adding").open = false;
  await load(id);
});

delivery.onchange = () => {
  const { hold, reorder, repeat, drop } = delivery.elements;
  const counts = { repeat: Number(repeat.checked), drop: drop.checked ? 1e9 : 0 };
  act(() => call("deliver", { delivery: { hold: hold.checked, reorder: reorder.checked, ...counts } }));
};
account.onchange = () => act(choose);
byId("driver").onchange = askForKeys;
byId("reference").onchange = ({ target }) => act(() => (reference = target.value));
byId("forget").onclick = () => act(() => call("forget").then(() => load("simulated/stripe")));

async function watch() {
  if (!document.hidden) await show().catch(() => complain("The simulator does not answer. Reload once it runs again."));
  setTimeout(watch, 1000);
}

load("simulated/stripe").then(watch);
