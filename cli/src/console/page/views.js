// Turns the console's data into elements. Text is only ever added as text.

window.views = (() => {
  function make(tag, properties, ...children) {
    const element = Object.assign(document.createElement(tag), properties);
    element.append(...children.filter(Boolean));
    return element;
  }

  /** Indents JSON without reading its numbers, which may be too large for JavaScript, and splits a form. */
  function pretty(body) {
    if (/^[^\s{<]+=\S*$/.test(body)) return [...new URLSearchParams(body)].map((pair) => pair.join(" = ")).join("\n");
    if (!/^[{[]/.test(body) || body.includes("\n")) return body;
    let depth = 0;
    const line = () => `\n${"  ".repeat(Math.max(depth, 0))}`;
    return body.replace(/"(?:[^"\\]|\\.)*"|\{\}|\[\]|[{}[\],:]/g, (token) => {
      if (token.length > 1) return token;
      if (token === ":") return ": ";
      depth += "{[".includes(token) - "}]".includes(token);
      return "}]".includes(token) ? line() + token : token + line();
    });
  }

  const block = (text) => make("pre", { tabIndex: 0 }, text);
  const mark = (isGood, text) => make("span", { className: isGood ? "good" : "bad" }, text);
  const option = (value, label = value) => make("option", { value }, label);
  const link = (href, label, className) => href && make("a", { href, className, target: "_blank" }, label);

  function exchange({ number, method, url, headers, body, status, reply, fault }) {
    const outcome = fault ? `fault: ${fault.type}` : String(status ?? "no reply");
    const head = headers.map((header) => header.join(": ")).join("\n");
    return make(
      "details",
      { id: `exchange-${number}` },
      make("summary", {}, make("code", {}, `${method} ${url.split("?")[0]}`), mark(!fault && status && status < 400, outcome)),
      block(`${method} ${url}\n${head}\n\n${pretty(body)}`.trim()),
      make("h3", {}, "Reply"),
      block(pretty(reply) || "(empty)"),
    );
  }

  function webhook({ number, event, subject, body, attempts }, resend) {
    const outcome = ({ acknowledged, error, status, reply }) =>
      mark(acknowledged, error ?? `${status} ${reply.slice(0, 40)}`);
    const outcomes = attempts.length ? attempts.slice(-4).map(outcome) : [make("span", { className: "soft" }, "not sent")];
    return make(
      "details",
      { id: `webhook-${number}` },
      make("summary", {}, make("code", {}, `${number}. ${event}`), ...outcomes),
      make("p", { className: "soft" }, `About ${subject}`),
      block(pretty(body)),
      make("button", { id: `resend-${number}`, onclick: () => resend(number) }, "Resend"),
    );
  }

  function payment({ status, facts, pay_url, status_url, steps, timeline }, take) {
    const fact = ([name, value]) => (value ? [make("dt", {}, name), make("dd", {}, value)] : []);
    const step = ([name, label]) => make("button", { id: `step-${name}`, onclick: () => take(name) }, label);
    const entry = ([at, summary]) =>
      make("li", {}, make("time", {}, new Date(at * 1000).toLocaleTimeString()), make("span", {}, summary));
    return [
      make("dl", {}, make("dt", {}, "Status"), make("dd", { id: "status" }, status), ...facts.flatMap(fact)),
      make(
        "p",
        { className: "row" },
        link(pay_url, "Open the pay page", "button primary"),
        link(status_url, "Open the status page", "button"),
      ),
      make("p", { className: "row" }, ...steps.map(step)),
      make("h3", {}, "Timeline"),
      make("ol", { id: "timeline" }, ...timeline.map(entry)),
    ];
  }

  const credential = (name) => make("label", {}, name, make("input", { name, type: name.endsWith("_url") ? "url" : "password", autocomplete: "off" }));
  const group = (label, options) => options.length > 0 && make("optgroup", { label }, ...options);
  const orNone = (items) => (items.length ? items : [make("p", { className: "soft" }, "None yet.")]);

  return { credential, exchange, group, option, orNone, payment, webhook };
})();
