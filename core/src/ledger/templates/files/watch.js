// Reloads only when the payment has changed, so that a screen reader is not interrupted and the focus stays put.
const { watch, seconds } = document.currentScript.dataset;
async function look() {
  try {
    const reply = await fetch(location.href, { redirect: "manual" });
    const now = new DOMParser().parseFromString(await reply.text(), "text/html").querySelector("[data-watch]");
    if (reply.type === "opaqueredirect" || (reply.ok && now?.dataset.watch !== watch)) location.reload();
  } finally {
    setTimeout(look, seconds * 1000);
  }
}
setTimeout(look, 1000);
